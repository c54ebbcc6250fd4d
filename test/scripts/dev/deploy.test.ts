import { cpSync, existsSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { writeJsonFile } from "../../../host/files.ts";
import { startLocalChains } from "../../../scripts/chains/index.ts";
import { checkDeployment } from "../../../scripts/deploy/check.ts";
import { packagedCircuits, provideCircuits } from "../../../scripts/deploy/circuits.ts";
import { localAccounts } from "../../../scripts/dev/accounts.ts";
import { deployLocally, TEST_TOKEN_GRANT } from "../../../scripts/dev/deploy.ts";
import { reconcileManifest } from "../../../scripts/dev/local-manifest.ts";
import { localPrograms } from "../../../scripts/dev/local-programs.ts";
import { CATALOGUE } from "../../../scripts/modules/catalogue.ts";
import { connect, keyWallet } from "../../../sdk/chains/connect.ts";
import { sendAll } from "../../../sdk/chains/send.ts";
import { prepareAction } from "../../../sdk/modules/perform.ts";
import { tokenBalance } from "../../../sdk/tokens/balance.ts";
import { scratchDir } from "../../support/cli.ts";
import { refused } from "../../support/refusal.ts";

const MODULES = ["vault", "state-root"];

describe("the deployment of a local chain", () => {
  let chains;
  const start = () => {
    const programs = localPrograms(localAccounts("solana").deployer.address);
    return startLocalChains({
      dataDir: scratchDir(),
      evmPort: 0,
      solanaPort: 0,
      slotMs: 40,
      isScratch: true,
      programs,
    });
  };
  const networkOf = (family) => ({
    name: `${family}-local`,
    family,
    rpcUrl: chains[`${family}Url`],
    accounts: localAccounts(family),
  });
  async function deploy(family, folder, wanted = MODULES.map((name) => CATALOGUE[name])) {
    await provideCircuits(
      folder,
      packagedCircuits(["threshold", ...wanted.flatMap(({ circuit }) => circuit?.name ?? [])]),
      [],
    );
    await reconcileManifest(networkOf(family), folder);
    return deployLocally(networkOf(family), folder, wanted);
  }
  async function differences(family, dir) {
    const { name, rpcUrl } = networkOf(family);
    const findings = await checkDeployment({ network: name, rpcUrl, dir });
    expect(findings.map(({ subject }) => subject)).to.include.members([...MODULES, "tUSD", "the key of threshold"]);
    return findings.filter(({ difference }) => difference);
  }
  const held = (manifest) => {
    const { rpcUrl, accounts } = networkOf(manifest.family);
    return tokenBalance(connect(manifest, rpcUrl), manifest.tokens[0].address, accounts.users[0].address);
  };
  const onBoth = (test) => Promise.all(["evm", "solana"].map((family) => test(family, scratchDir())));

  beforeEach(async () => {
    chains = await start();
  });
  afterEach(() => chains.stop());

  it("passes deploy --check, and takes over a manifest with no origin without a new contract or grant", () =>
    onBoth(async (family, folder) => {
      const { origin: _, ...first } = await deploy(family, folder);
      expect(await differences(family, folder)).to.deep.equal([]);
      expect(await held(first)).to.equal(TEST_TOKEN_GRANT);
      const { rpcUrl, accounts, name } = networkOf(family);
      const [chain, user] = [connect(first, rpcUrl), keyWallet(first, rpcUrl, accounts.users[0].secretKey)];
      const all = { from: user.address, token: first.tokens[0].address, amount: TEST_TOKEN_GRANT };
      await sendAll(chain, user, (await prepareAction(chain, "vault/deposit", all)).transactions);

      writeJsonFile(join(folder, `${name}.json`), first);
      expect(await deploy(family, folder)).to.deep.include(first);
      expect(await held(first)).to.equal(0n);
      expect(await differences(family, folder)).to.deep.equal([]);
    }));

  it("is made again, with the same keys and addresses, on chains that were deleted", async () => {
    const before = await onBoth(async (family, folder) => [folder, await deploy(family, folder)]);
    await chains.stop();
    chains = await start();
    for (const [folder, { family, contracts, tokens, circuits }] of before) {
      const again = await deploy(family, folder);
      expect(again).to.deep.include({ contracts, tokens, circuits });
      expect(await held(again)).to.equal(TEST_TOKEN_GRANT);
      expect(await differences(family, folder)).to.deep.equal([]);
    }
  });

  it("makes no new key in place of a deployed one that was deleted", async () => {
    const folder = scratchDir();
    await deploy("evm", folder);
    rmSync(join(folder, "circuits"), { recursive: true });
    await refused(deploy("evm", folder), "invalid_circuit", /does not hold the deployed key.*restore it/);
    expect(existsSync(join(folder, "circuits"))).to.equal(false);
  });

  it("holds the folder to the key that a module has, whatever the manifest says", () =>
    onBoth(async (family, folder) => {
      const manifest = await deploy(family, folder, [CATALOGUE.credential]);
      const [own, spare] = [join(folder, "circuits/credential"), join(folder, "spare")];
      const misled = {
        ...manifest.circuits,
        credential: { ...manifest.circuits.threshold, folder: "circuits/credential" },
      };
      renameSync(own, spare);
      cpSync(join(folder, "circuits/threshold"), own, { recursive: true });
      writeJsonFile(join(folder, `${manifest.name}.json`), { ...manifest, circuits: misled });
      const held = new RegExp(`does not hold the deployed key ${manifest.circuits.credential.keyId}`);
      await refused(deploy(family, folder, [CATALOGUE.credential]), "invalid_circuit", held);

      rmSync(own, { recursive: true });
      renameSync(spare, own);
      expect((await deploy(family, folder, [CATALOGUE.credential])).circuits).to.deep.equal(manifest.circuits);
    }));

  it("leaves out a module that exists only on the other chain", async () => {
    const wanted = [CATALOGUE.verifier, { ...CATALOGUE.vault, families: ["evm"] }];
    const deployed = await onBoth(async (family, folder) =>
      Object.keys((await deploy(family, folder, wanted)).contracts),
    );
    expect(deployed).to.deep.equal([["verifier", "vault"], ["verifier"]]);
  });
});
