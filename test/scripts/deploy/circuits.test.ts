import { createHash } from "node:crypto";
import { appendFileSync, existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { readCircuitFolder } from "../../../host/circuit-folder.ts";
import { writeJsonFile } from "../../../host/files.ts";
import { sha256 } from "../../../host/sha256.ts";
import { checkTrust } from "../../../scripts/deploy/apps/keys.ts";
import { provideCircuits } from "../../../scripts/deploy/circuits.ts";
import { readGivenKeys } from "../../../scripts/deploy/given-keys.ts";
import { refuseUntrusted } from "../../../scripts/deploy/trust.ts";
import { ZKEY } from "../../../sdk/groth16/formats/zkey.ts";
import { readCircuits } from "../../../toolchain/app/circuits.ts";
import { PERPETUAL_SHA256 } from "../../../toolchain/ceremony/ptau/perpetual.ts";
import { importKey } from "../../../toolchain/keys/import.ts";
import { setupCircuit } from "../../../toolchain/keys/setup.ts";
import { refused } from "../../support/refusal.ts";
import {
  alter,
  copyOf,
  editJson,
  freshPath,
  repeatFirstPoint,
  snapshot,
  tiny,
  useTinyCeremony,
} from "../../toolchain/ceremony/tiny.ts";

describe("the keys given to a deployment", () => {
  useTinyCeremony();
  let solo: string;
  let given;
  let sources;
  before(async () => {
    solo = freshPath();
    sources = { circuit: tiny("circuit.circom") };
    await setupCircuit(sources.circuit, solo);
    // The one candidate is another file, so the remembered one is used.
    const stranger = alter(copyOf("tau.ptau"), 2, repeatFirstPoint);
    given = await readGivenKeys([tiny("finished")], sources, { ptau: [stranger] });
  });

  it("are copied, with what it takes to verify them, and stay in use when they are not given again", async () => {
    const folder = freshPath();
    for (const keys of [given, given, []]) {
      const { circuit } = await provideCircuits(folder, sources, keys);
      expect(circuit.manifest).to.deep.equal(readCircuitFolder(tiny("finished")).manifest);
    }
    expect(snapshot(tiny("finished"))).to.include(snapshot(join(folder, "circuits/circuit")));
  });

  it("never replace a key that the folder holds, or that a manifest names", async () => {
    const folder = freshPath();
    const { keyId } = (await provideCircuits(folder, sources, [])).circuit.manifest;
    const [before, message] = [
      snapshot(folder),
      new RegExp(`already uses another key for circuit, the solo key ${keyId}`),
    ];
    await refused(provideCircuits(folder, sources, given), "keys_exist", message);
    expect(snapshot(folder)).to.deep.equal(before);

    rmSync(join(folder, "circuits"), { recursive: true });
    const deployment = { name: "evm-local", family: "evm", chainId: "1", contracts: {}, tokens: [], startBlock: 0 };
    const circuits = { circuit: { keyId, setup: "solo", folder: "circuits/circuit" } };
    writeJsonFile(join(folder, "evm-local.json"), { formatVersion: 1, ...deployment, circuits });
    await refused(provideCircuits(folder, sources, given), "keys_exist", message);
    expect(existsSync(join(folder, "circuits"))).to.equal(false);
  });

  it("are refused if unfinished, for another circuit, or two for one", async () => {
    const read = (dirs, circuits = sources) => readGivenKeys(dirs, circuits);
    await refused(read([tiny("open")]), "invalid_ceremony", /no usable key/);
    await refused(read([solo], { other: "" }), "invalid_circuit", /is for "circuit"; the deployed circuits are other/);
    await refused(read([tiny("finished")], { circuit: tiny("other.circom") }), "invalid_circuit", /other constraints/);
    await refused(read([tiny("finished"), solo]), "invalid_request", /a second key for circuit/);
  });

  it("are refused on a mainnet if their Powers of Tau file is not a published one", async () => {
    const attempt = async () => refuseUntrusted({ name: "main", chainId: "1" }, "circuit", given);
    await refused(attempt(), "mainnet_refused", /only a ceremony on a published Powers of Tau file/);
  });

  it("are taken on a mainnet if the file that they verify against has the SHA-256 of one of PSE's", async () => {
    // The smallest real one is not in the repository, so the table lists this file for a moment.
    PERPETUAL_SHA256[3] = sha256(readFileSync(tiny("tau.ptau"))).slice(2);
    const keys = await readGivenKeys([tiny("finished")], sources).finally(() => delete PERPETUAL_SHA256[3]);
    refuseUntrusted({ name: "main", chainId: "1" }, "circuit", keys);
    expect(keys[0].publishedPtau).to.equal("ppot_0080_03.ptau");
  });

  it("are refused if their transcript does not verify", async () => {
    const dir = copyOf("finished");
    alter(join(dir, "circuit.zkey"), ZKEY.c, repeatFirstPoint);
    await refused(readGivenKeys([dir], sources), "invalid_ceremony", /circuit\.zkey: does not follow/);
  });

  it("are verified from five files of another build, with whichever .ptau file the ceremony began with", async () => {
    const [dir, ptau] = [copyOf("finished"), copyOf("tau.ptau")];
    rmSync(join(dir, "contributions"), { recursive: true });
    for (const path of [ptau, join(dir, "circuit.wasm")]) appendFileSync(path, "another");
    const hash = createHash("blake2b512").update(readFileSync(ptau)).digest("hex");
    const wasmHash = sha256(readFileSync(join(dir, "circuit.wasm")));
    editJson(join(dir, "circuit.json"), { ptau: { power: 3, hash }, wasmHash });
    const read = (...files) => readGivenKeys([dir], sources, { ptau: files });
    await refused(read(), "invalid_ptau", /finished: --ptau is needed/);
    await refused(read(tiny("tau.ptau")), "invalid_ptau", /finished: no file given with --ptau is the one needed/);
    const [{ manifest }] = await read(tiny("tau.ptau"), ptau);
    expect(manifest).to.deep.equal({ ...given[0].manifest, ptau: { power: 3, hash } });
  });

  describe("when imported", () => {
    const imported = async (from, options = {}) => {
      const dir = freshPath();
      await importKey(join(from, "circuit.zkey"), dir, {
        wasm: join(from, "circuit.wasm"),
        name: "circuit",
        ...options,
      });
      return dir;
    };
    const onMainnet = async (keys, ...trustedKeys) =>
      refuseUntrusted({ name: "main", chainId: "1", trustedKeys }, "circuit", keys);

    it("are held to the source's coefficients, and reach a mainnet unverified only if vouched for", async () => {
      const dir = await imported(tiny("finished"));
      await refused(readGivenKeys([dir], { circuit: tiny("other.circom") }), "invalid_circuit", /other constraints/);
      const keys = await readGivenKeys([dir], sources);
      const { manifest } = (await provideCircuits(freshPath(), sources, keys)).circuit;
      expect(manifest).to.deep.include({ formatVersion: 2, setup: "imported", publicSignals: ["c"] });
      const message = new RegExp(`no unverified key.*--r1cs and --ptau.*--trust-key ${manifest.keyId}`);
      await refused(onMainnet(keys, `0x${"0".repeat(64)}`), "mainnet_refused", message);
      await onMainnet(keys, manifest.keyId);
    });

    it("are verified again if they claim a verified transcript", async () => {
      const dir = await imported(tiny("finished"), { r1cs: tiny("finished/circuit.r1cs"), ptau: tiny("tau.ptau") });
      expect((await readGivenKeys([dir], sources))[0].manifest.setup).to.equal("ceremony");
      alter(join(dir, "circuit.zkey"), ZKEY.c, repeatFirstPoint);
      await refused(readGivenKeys([dir], sources), "invalid_ceremony", /does not follow/);
    });

    it("are never listed on a mainnet as a ceremony's on the deployer's word", async () => {
      const dir = await imported(tiny("finished"), { r1cs: tiny("finished/circuit.r1cs"), ptau: tiny("tau.ptau") });
      const keys = await readGivenKeys([dir], sources);
      await refused(onMainnet(keys, keys[0].manifest.keyId), "mainnet_refused", /a new folder without --ptau$/);
    });

    it("serve an app on a mainnet if verified on a published file, or if unverified and vouched for", async () => {
      async function check(dir, ...trustedKeys) {
        const app = { name: "mine", path: "app.json", circuits: await readCircuits({ vote: dir }, dir) };
        const target = { name: "main", chainId: "1", trustedKeys };
        return checkTrust({ target, folder: freshPath(), manifest: { circuits: {} } }, app, [tiny("tau.ptau")]);
      }
      const [dir, { keyId }] = [await imported(tiny("finished")), given[0].manifest];
      await refused(check(dir), "mainnet_refused", new RegExp(`circuits.vote: .*--trust-key ${keyId}`));
      await check(dir, keyId);
      await refused(check(tiny("finished"), keyId), "mainnet_refused", /only a ceremony on a published/);
      PERPETUAL_SHA256[3] = sha256(readFileSync(tiny("tau.ptau"))).slice(2);
      await check(tiny("finished")).finally(() => delete PERPETUAL_SHA256[3]);
    });

    it("stay solo keys if they were, whoever vouches for them", async () => {
      const dir = await imported(solo);
      const keys = await readGivenKeys([dir], sources);
      await refused(onMainnet(keys, keys[0].manifest.keyId), "mainnet_refused", /takes no solo key/);
      editJson(join(dir, "circuit.json"), { setup: "imported" });
      await refused(readGivenKeys([dir], sources), "invalid_ceremony", /no secret contribution/);
    });
  });

  it("are refused if a solo key is labelled as a ceremony's", async () => {
    const dir = freshPath();
    await setupCircuit(sources.circuit, dir);
    editJson(join(dir, "circuit.json"), { setup: "ceremony", ptau: given[0].manifest.ptau });
    await refused(readGivenKeys([dir], sources), "invalid_ceremony", /no secret contribution/);
  });
});
