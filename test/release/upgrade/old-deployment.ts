// What `proofrail deploy` of 0.1.0 left: its contracts and programs on both chains, and one folder for both manifests.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { gunzipSync } from "node:zlib";
import { hexlify } from "ethers";
import { writeJsonFile } from "../../../host/files.ts";
import { packagePath } from "../../../host/paths.ts";
import { startLocalChains } from "../../../scripts/chains/index.ts";
import { deployAt } from "../../../scripts/deploy/deploy.ts";
import { openSite } from "../../../scripts/deploy/site.ts";
import { findTarget } from "../../../scripts/deploy/target.ts";
import { CATALOGUE } from "../../../scripts/modules/catalogue.ts";
import { connect, keyWallet, secretKey } from "../../../sdk/chains/connect.ts";
import { FAMILIES } from "../../../sdk/chains/families.ts";
import { sendAll } from "../../../sdk/chains/send.ts";
import { prepareAction } from "../../../sdk/modules/perform.ts";
import { mintTestToken } from "../../../sdk/tokens/mint-test-token.ts";
import { newDeployer } from "../../deploy/deployer.ts";
import { realValidator } from "../../deploy/validator.ts";
import { scratchDir } from "../../support/cli.ts";
import { releasedCode } from "../code.ts";

const VERSION = "0.1.0";
export const GRANT = 10n ** 9n;

const CONSTRUCTOR_ARGUMENTS = {
  credential: ({ verifier }, keyId) => [verifier, keyId],
  orderbook: ({ verifier, credential }, keyId) => [verifier, keyId, credential],
  "state-root": ({ verifier }) => [verifier],
  rollup: ({ verifier, poseidon }) => [verifier, poseidon],
};

/** Today's descriptors, with the release's interfaces and code. */
function releaseCatalogue() {
  const [catalogue, folder] = [{ ...CATALOGUE }, scratchDir()];
  const released = JSON.parse(`${gunzipSync(readFileSync(packagePath("test/fixtures", VERSION, "modules.json.gz")))}`);
  for (const { name, abi, idl } of released.filter(({ idl }) => idl)) {
    const [today, path] = [CATALOGUE[name], join(folder, `${name}.so`)];
    writeFileSync(path, releasedCode(VERSION, name, "program"));
    const program = { ...today.program, path: relative(packagePath(), path) };
    catalogue[name] = { ...today, program };
    if (!(name in CONSTRUCTOR_ARGUMENTS)) continue;
    const artifact = () => ({ abi, bytecode: hexlify(releasedCode(VERSION, name, "contract")) });
    catalogue[name] = {
      ...today,
      ...{ abi, idl, revision: 1 },
      // The release's rollup circuit is not in this checkout.
      circuit: name === "rollup" ? undefined : today.circuit,
      contract: { ...today.contract, artifact, args: CONSTRUCTOR_ARGUMENTS[name] },
      program,
    };
  }
  return catalogue;
}

export async function startOldDeployment() {
  const [catalogue, dir] = [releaseCatalogue(), join(scratchDir(), "deployments")];
  const secrets = { evm: secretKey("evm"), solana: secretKey("solana") };
  const { address: upgradeAuthority } = FAMILIES.solana.keySigner(secrets.solana);
  const programs = Object.values(catalogue).flatMap(({ name, idl, program }) =>
    program ? { name, id: idl.address, path: packagePath(program.path), upgradeAuthority } : [],
  );
  const settings = { evmPort: 0, solanaPort: 0, slotMs: 40, isScratch: true, programs };
  const chains = await startLocalChains({ ...settings, dataDir: scratchDir() });

  async function deployOn(family) {
    const url = (family === "solana" && (await realValidator(programs))) || chains[`${family}Url`];
    const deployer = await newDeployer(family, url, { dir, secret: secrets[family] });
    const { network, rpcUrl, secret } = deployer;
    const options = { network, rpcUrl, dir, testnet: true, testToken: true };
    const programIds = Object.fromEntries(programs.map(({ name, id }) => [name, id]));
    const target = { ...(await findTarget(options)), ...(family === "solana" && { programIds }) };
    const site = await openSite(target, dir, FAMILIES[family].keySigner(secret), () => {}, catalogue);
    const { revisions: _, ...manifest } = (await deployAt(site, options)).manifest;
    const [chain, minter] = [connect(manifest, rpcUrl, catalogue), keyWallet(manifest, rpcUrl, secret)];

    // Any key will do for the rollup's, which nothing here proves with.
    const { threshold } = manifest.circuits;
    manifest.circuits.rollup = { ...threshold, folder: "circuits/rollup" };
    cpSync(join(dir, threshold.folder), join(dir, "circuits/rollup"), { recursive: true });
    const naming = { from: minter.address, name: "rollup", keyId: threshold.keyId };
    await sendAll(chain, minter, (await prepareAction(chain, "verifier/set-name", naming)).transactions);
    writeJsonFile(deployer.path, { ...manifest, formatVersion: 1 });

    const token = manifest.tokens[0].address;
    async function actor() {
      const secret = secretKey(family);
      const wallet = { ...keyWallet(manifest, rpcUrl, secret), secret };
      await deployer.fund(wallet.address);
      const minting = mintTestToken(token, minter.address, wallet.address, GRANT);
      await sendAll(chain, minter, await chain.prepare(minter.address, minting));
      return wallet;
    }
    /** `chain` speaks the release's ABIs and IDLs. */
    return { deployer, chain, token, actor };
  }
  try {
    return { evm: await deployOn("evm"), solana: await deployOn("solana"), stop: chains.stop };
  } catch (error) {
    await chains.stop();
    throw error;
  }
}
