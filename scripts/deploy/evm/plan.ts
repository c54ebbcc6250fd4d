import { dataLength, hexlify, randomBytes } from "ethers";
import { dataFeeOf, readMarket } from "../../../host/signing/evm-fees.ts";
import type { EvmChain } from "../../../sdk/chains/evm/chain.ts";
import { gasLimitFor } from "../../../sdk/chains/evm/prepare.ts";
import { storagePrice } from "../../../sdk/chains/evm/storage-price.ts";
import { failure, within } from "../../../sdk/errors.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import { type Artifact, POSEIDON, readArtifact } from "../../../toolchain/contracts/artifact.ts";
import { MODULE_CODE } from "../../contracts/catalogue.ts";
import { type Keys, keyStep } from "../keys.ts";
import { policyKeyStep } from "../policy-keys.ts";
import { CIRCUIT_OF, type DeployOptions, heldKeyId, KEY_HOLDERS, type ModuleName } from "../request.ts";
import type { Site, Step } from "../site.ts";
import { mainnetRefusal } from "../target.ts";
import { addToken, TEST_TOKEN, wantsTestToken } from "../tokens.ts";
import { codeHashAt, createOnce, isMadeBy } from "./create.ts";

/**
 * Bounds, since what stands on an undeployed contract cannot be simulated. At Cancun's prices a byte of code costs 200
 * to store and 16 to send. Some constructors also store a key; a key's own step registers and names it.
 */
const GAS = { byte: 220n, creation: 120_000n, storingKey: 360_000n, key: 800_000n };
/** As long as a key's two calls. */
const KEY_CALLS = hexlify(randomBytes(1800));

export async function planEvm(
  site: Site,
  chain: EvmChain,
  modules: ModuleName[],
  keys: Keys,
  options: DeployOptions,
): Promise<Step[]> {
  const { manifest, signer } = site;
  if (options.upgrade || options.authority !== undefined)
    throw failure(
      "invalid_request",
      "--upgrade and --authority are for Solana: the contracts have no owner and cannot change",
    );
  const { maxFeePerGas } = (await readMarket(chain)).fees;
  const scale = await storagePrice(chain);
  const steps: Step[] = [];

  async function create(
    name: string,
    artifact: Artifact,
    args: () => unknown[],
    then: (address: string) => void,
  ): Promise<void> {
    const bound =
      GAS.creation + GAS.byte * BigInt(dataLength(artifact.bytecode)) + (name in KEY_HOLDERS ? GAS.storingKey : 0n);
    const earlier = manifest.origin.code[name];
    const isMade = earlier && (await isMadeBy(chain, earlier));
    steps.push({
      summary: isMade ? `Record the ${name} contract, which is on the chain` : `Deploy the ${name} contract`,
      cost: isMade ? 0n : gasLimitFor(bound * scale) * maxFeePerGas + (await dataFeeOf(chain, artifact.bytecode)),
      async run() {
        then(await createOnce(site, chain, name, artifact, args()));
        site.save();
      },
    });
  }

  if (wantsTestToken(site, options)) {
    const minter =
      options.testToken === true
        ? signer.address
        : within("--test-token", () => parseFields(chain.address, options.testToken));
    await create(
      "test-token",
      readArtifact("contracts/tokens/TestToken"),
      () => [minter],
      (address) => addToken(site, { ...TEST_TOKEN, address }),
    );
  }
  let [wrapped, poseidon] = [manifest.tokens.find(({ symbol }) => symbol === "WETH")?.address, ""];
  const argumentsOf: Record<ModuleName, () => unknown[]> = {
    verifier: () => [],
    vault: () => [wrapped],
    credential: () => [manifest.contracts.verifier, heldKeyId(manifest, "credential")],
    orderbook: () => [manifest.contracts.verifier, heldKeyId(manifest, "orderbook"), manifest.contracts.credential],
    "state-root": () => [manifest.contracts.verifier],
    rollup: () => [manifest.contracts.verifier, poseidon],
  };
  const keyCost = async (): Promise<bigint> => GAS.key * scale * maxFeePerGas + (await dataFeeOf(chain, KEY_CALLS));
  for (const module of modules) {
    const circuit = keys.missing.find((name) => name === CIRCUIT_OF[module]);
    const key = circuit ? [keyStep(site, circuit, await keyCost())] : [];
    if (module !== "verifier") steps.push(...key);
    if (!manifest.contracts[module]) {
      if (module === "vault") wrapped ??= await findWrapped(site, chain, options);
      if (module === "vault" && !wrapped)
        await create(
          "weth",
          readArtifact("contracts/tokens/WrappedEther"),
          () => [],
          (address) => (wrapped = address),
        );
      if (module === "rollup")
        await create(
          "poseidon",
          POSEIDON,
          () => [],
          (address) => (poseidon = address),
        );
      await create(module, readArtifact(MODULE_CODE[module].contract), argumentsOf[module], (address) => {
        manifest.contracts[module] = address;
        if (module === "vault") addToken(site, { symbol: "WETH", decimals: 18, address: wrapped as string });
      });
    }
    if (module === "verifier") steps.push(...key);
  }
  for (const key of keys.policies) steps.push(policyKeyStep(site, key, await keyCost()));
  return steps;
}

/** The chain's own wrapped coin. Nothing, on a testnet that has none: one is then deployed. */
async function findWrapped({ target }: Site, chain: EvmChain, options: DeployOptions): Promise<string | undefined> {
  if (options.wrappedNative !== undefined) {
    const address = within("--wrapped-native", () => parseFields(chain.address, options.wrappedNative));
    if (await codeHashAt(chain, address)) return address;
    throw failure("unknown_token", `--wrapped-native: there is no contract at ${address}`);
  }
  if (target.isMainnet)
    throw mainnetRefusal(target, "takes no test token; give its wrapped coin with --wrapped-native");
  return target.wrappedNative && (await codeHashAt(chain, target.wrappedNative)) ? target.wrappedNative : undefined;
}
