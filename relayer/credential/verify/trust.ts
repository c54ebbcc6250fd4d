// The operator's list of trusted issuers.

import { sha256 } from "../../../host/sha256.ts";
import { canonicalJson } from "../../../sdk/credential/data-integrity.ts";
import { failure, quote, within } from "../../../sdk/errors.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import type { Networks } from "../../network.ts";
import type { CredentialSettings, TrustedIssuer } from "../settings.ts";
import { Rejection, SKIPPED } from "./findings.ts";

/** Raise it with any change to what is accepted. */
const RULES_VERSION = 2;

export function rulesVersionOf(settings: CredentialSettings): string {
  return `${RULES_VERSION}-${sha256(canonicalJson(settings)).slice(2, 14)}`;
}

/** With each address in its chain's one spelling. A slip here would otherwise show only as refusals. */
export function respellAddresses(settings: CredentialSettings, networks: Networks): CredentialSettings {
  const trustedIssuers = settings.trustedIssuers.map((it, i) =>
    within(`credentials.trustedIssuers.${i}`, () => {
      if (it.network === undefined) return it;
      const chain = networks.get(it.network)?.chain;
      if (!chain) throw failure("invalid_config", `there is no network ${quote(it.network)}`);
      return { ...it, address: parseFields(chain.address, it.address) };
    }),
  );
  return { ...settings, trustedIssuers };
}

/**
 * Gives the first entry of the list that covers the issuer and the types.
 * @param isIt Whether an entry stands for this issuer.
 */
export async function checkTrusted(
  { trustedIssuers, trustsAnyIssuer }: CredentialSettings,
  types: string[],
  isIt: (entry: TrustedIssuer) => boolean | Promise<boolean>,
): Promise<TrustedIssuer | typeof SKIPPED> {
  if (trustsAnyIssuer) return SKIPPED;
  const own = types.filter((type) => type !== "VerifiableCredential");
  for (const entry of trustedIssuers) {
    // Every type must be listed, or an issuer could add any other beside one that is.
    const coversTypes = !entry.types || (own.length > 0 && own.every((type) => entry.types?.includes(type)));
    if (coversTypes && (await isIt(entry))) return entry;
  }
  throw new Rejection("untrusted_issuer", "the operator does not trust this issuer, or not for this type");
}
