import { dataLength, hexlify, randomBytes } from "ethers";
import { dataFeeOf, readMarket } from "../../../host/signing/evm-fees.ts";
import type { EvmChain } from "../../../sdk/chains/evm/chain.ts";
import { gasLimitFor } from "../../../sdk/chains/evm/prepare.ts";
import { storagePrice } from "../../../sdk/chains/evm/storage-price.ts";
import { failure } from "../../../sdk/errors.ts";
import { type Artifact, readArtifact } from "../../../toolchain/contracts/artifact.ts";
import { type Deployable, heldKeyId } from "../../modules/catalogue.ts";
import { type Keys, withKeyStep } from "../keys.ts";
import { policyKeyStep } from "../policy-keys.ts";
import type { DeployOptions } from "../request.ts";
import { listModule, type Site, type Step } from "../site.ts";
import { addToken, minterOf, TEST_TOKEN, wantsTestToken } from "../tokens.ts";
import { createOnce, isMadeBy } from "./create.ts";

/**
 * Bounds, since what stands on an undeployed contract cannot be simulated. At Cancun's prices a byte of code costs 200
 * to store and 16 to send. Some constructors also store a key; a key's own step registers and names it.
 */
const GAS = { byte: 220n, creation: 120_000n, storingKey: 360_000n, key: 800_000n };
/** As long as a key's two calls. */
const KEY_CALLS = hexlify(randomBytes(1800));

interface Creation {
  /** Its key in the manifest's `origin.code`. */
  name: string;
  artifact: Artifact;
  /** Asked for when the step runs, since earlier steps make what they name. */
  args?(): unknown[];
  storesKey?: boolean;
  onMade(address: string): void;
}

export async function planEvm(
  site: Site,
  chain: EvmChain,
  modules: Deployable[],
  keys: Keys,
  options: DeployOptions,
): Promise<Step[]> {
  if (options.upgrade || options.authority !== undefined)
    throw failure(
      "invalid_request",
      "--upgrade and --authority are for Solana: the contracts have no owner and cannot change",
    );
  const { maxFeePerGas } = (await readMarket(chain)).fees;
  const scale = await storagePrice(chain);
  const keyCost = async (): Promise<bigint> => GAS.key * scale * maxFeePerGas + (await dataFeeOf(chain, KEY_CALLS));

  async function creationStep({ name, artifact, args, storesKey, onMade }: Creation): Promise<Step> {
    const bound = GAS.creation + GAS.byte * BigInt(dataLength(artifact.bytecode)) + (storesKey ? GAS.storingKey : 0n);
    const earlier = site.manifest.origin.code[name];
    const isMade = earlier && (await isMadeBy(chain, earlier));
    return {
      summary: isMade ? `Record the ${name} contract, which is on the chain` : `Deploy the ${name} contract`,
      cost: isMade ? 0n : gasLimitFor(bound * scale) * maxFeePerGas + (await dataFeeOf(chain, artifact.bytecode)),
      async run() {
        onMade(await createOnce(site, chain, name, artifact, args?.() ?? []));
        site.save();
      },
    };
  }

  const steps: Step[] = [];
  if (wantsTestToken(site, options)) steps.push(await creationStep(testTokenCreation(site, chain, options)));
  for (const module of modules) {
    const own: Step[] = [];
    for (const creation of await creationsOf(site, chain, module, options)) own.push(await creationStep(creation));
    steps.push(...(await withKeyStep(site, keys, module, own, keyCost)));
  }
  for (const key of keys.policies) steps.push(policyKeyStep(site, key, await keyCost()));
  return steps;
}

function testTokenCreation(site: Site, chain: EvmChain, options: DeployOptions): Creation {
  const minter = minterOf(site, chain, options);
  return {
    name: "test-token",
    artifact: readArtifact("contracts/tokens/TestToken"),
    args: () => [minter],
    onMade: (address) => addToken(site, { ...TEST_TOKEN, address }),
  };
}

/** The prerequisites that the chain lacks, and then the module's contract. Nothing, if the manifest has that. */
async function creationsOf(
  site: Site,
  chain: EvmChain,
  module: Deployable,
  options: DeployOptions,
): Promise<Creation[]> {
  const [{ manifest, target }, { name, contract, circuit }] = [site, module];
  if (!contract || manifest.contracts[name]) return [];
  const prerequisites = Object.entries(contract.prerequisites ?? {});
  const addresses: Record<string, string> = {};
  const creations: Creation[] = [];
  for (const [name, { artifact, find, token }] of prerequisites) {
    const listed = manifest.tokens.find(({ symbol }) => symbol === token?.symbol);
    const found = listed?.address ?? (await find?.(chain, target, options));
    if (found) addresses[name] = found;
    else creations.push({ name, artifact: artifact(), onMade: (address) => (addresses[name] = address) });
  }
  const own: Creation = {
    name,
    artifact: contract.artifact(),
    args: () => contract.args?.({ ...manifest.contracts, ...addresses }, heldKeyId(manifest, module)) ?? [],
    storesKey: circuit?.heldKey !== undefined,
    onMade(address) {
      listModule(manifest, module, address);
      for (const [name, { token }] of prerequisites)
        if (token) addToken(site, { ...token, address: addresses[name] as string });
    },
  };
  return [...creations, own];
}
