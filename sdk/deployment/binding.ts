import { FAMILIES } from "../chains/families.ts";
import { type Hex, toWords, ZERO_HASH } from "../crypto/bytes.ts";
import { hashToField } from "../crypto/field.ts";
import { failure } from "../errors.ts";
import type { Deployment, Family } from "./manifest.ts";

const DOMAIN = "proofrail/account/v1";

/**
 * A public input that ties a proof to one account at one contract on one chain:
 * the top 248 bits of keccak256("proofrail/account/v1", chain, contract, account, context), the last four as 32 bytes each.
 * @param context What the proof is for, such as the hash of an action and its arguments. Without one, a recorded proof
 * serves every use that the contract has for it, for ever.
 */
export function accountBinding(
  { family, chainId }: Pick<Deployment, "family" | "chainId">,
  contract: string,
  account: string,
  context: Hex = ZERO_HASH,
): bigint {
  return hashToField(DOMAIN, addressWords(family, chainId, contract, account), toWords([BigInt(context)]));
}

/** The chain and a module's contract, which open every id and message that must hold in one place only. */
export function moduleWords(deployment: Deployment, module: string): Uint8Array {
  const { family, chainId, contracts, name } = deployment;
  const contract = contracts[module];
  if (!contract) throw failure("module_not_deployed", `the module "${module}" is not deployed on ${name}`);
  return addressWords(family, chainId, contract);
}

/** Addresses, or a chain's id, as the 32 bytes each that its contracts hash. */
export function addressWords(family: Family, ...addresses: string[]): Uint8Array {
  return toWords(addresses.map((it) => FAMILIES[family].wordOf(it)));
}
