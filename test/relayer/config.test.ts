import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { loadConfig } from "../../relayer/config.ts";
import { scratchDir } from "../support/cli.ts";
import { refused } from "../support/refusal.ts";

describe("the relayer's configuration", () => {
  const manifest = {
    formatVersion: 1,
    name: "test",
    family: "evm",
    chainId: "5",
    contracts: {},
    tokens: [],
    startBlock: 0,
    circuits: {},
  };
  const network = { manifest: "test.json", rpcUrl: "env:NODE_URL" };
  const environment = { NODE_URL: "http://127.0.0.1:1/key" };
  function load(config, variables = environment, saved = manifest) {
    const dir = scratchDir();
    writeFileSync(join(dir, "test.json"), JSON.stringify(saved));
    writeFileSync(join(dir, "relayer.json"), JSON.stringify(config));
    return loadConfig(join(dir, "relayer.json"), variables);
  }

  it("listens on loopback unless told otherwise", () =>
    expect(loadConfig(undefined, {})).to.include({ host: "127.0.0.1", port: 3000 }));

  it("reads manifests beside the file and secrets from the environment, which also overrides the file", () => {
    const config = load(
      { port: 4000, logLevel: "warn", networks: [network] },
      { ...environment, PROOFRAIL_PORT: "5000" },
    );
    expect(config).to.deep.include({
      port: 5000,
      logLevel: "warn",
      networks: [{ manifest, circuits: [], earlierCircuits: [], rpcUrl: environment.NODE_URL, stallSeconds: 600 }],
    });
  });

  it("reads numbers in quotes or in hex, and choices in capitals, but no other spelling", async () => {
    const typed = {
      formatVersion: "1",
      port: "0xfa0",
      roles: [" API"],
      drainSeconds: "2.5",
      jobs: { keepDays: "0x10" },
    };
    const plain = { port: 4000, roles: ["api"], drainSeconds: 2.5, jobs: { keepDays: 16 }, logLevel: "warn" };
    expect(load(typed, { PROOFRAIL_LOG_LEVEL: "WARN" })).to.deep.equal(load(plain));
    for (const drainSeconds of ["", "2,5", "-1"])
      await refused(() => load({ drainSeconds }), "invalid_config", /drainSeconds: /);
  });

  it("names the file and the field at fault", async () => {
    await refused(() => load({ prot: 1 }), "invalid_config", /relayer\.json: unknown field "prot"/);
    await refused(() => load({ port: 70_000 }), "invalid_config", /relayer\.json: port: /);
    await refused(() => load({ formatVersion: 2 }), "invalid_config", /formatVersion: this version reads format 1/);
    await refused(
      () => load({ networks: [network] }, {}),
      "invalid_config",
      /networks\.0\.rpcUrl: .*"NODE_URL" is not set/,
    );
    await refused(
      () => load({ networks: [{ ...network, manifest: "gone.json" }] }),
      "unreadable_file",
      /gone\.json: no such file/,
    );
    await refused(
      () => load({ networks: [{ ...network, explorerUrl: "javascript:void(0)" }] }),
      "invalid_config",
      /networks\.0\.explorerUrl: expected an http or https URL/,
    );
    await refused(() => load({}, { PROOFRAIL_LOG_LEVEL: "loud" }), "invalid_config", /^PROOFRAIL_LOG_LEVEL: /);
  });

  it("refuses a manifest of a later format", () =>
    refused(
      () => load({ networks: [network] }, environment, { ...manifest, formatVersion: 3 }),
      "unsupported_version",
      /format 3/,
    ));

  it("does not repeat a URL that it refuses", async () => {
    const error = await refused(
      () => load({ networks: [network] }, { NODE_URL: "wss://s3cret" }),
      "invalid_config",
      /http or https/,
    );
    expect(error.message).not.to.include("s3cret");
  });
});
