import type { GivenKey } from "./circuits.ts";
import { mainnetRefusal, type Target } from "./target.ts";

/**
 * Whoever made a Powers of Tau file alone can forge proofs, as the maker of a solo key can. A ceremony held elsewhere
 * may have published too little to be verified here, so the deployer can vouch for its key.
 */
export function refuseUntrusted(
  target: Target,
  name: string,
  given: Pick<GivenKey, "manifest" | "publishedPtau">[],
): void {
  const key = given.find(({ manifest }) => manifest.name === name);
  if (!key || key.manifest.setup === "solo")
    throw mainnetRefusal(target, `takes no solo key; give the ${name} circuit's ceremony with --keys`);
  if (key.publishedPtau) return;
  const { setup, keyId, origin } = key.manifest;
  if (origin && target.trustedKeys?.includes(keyId)) return;
  const cause =
    setup === "imported"
      ? `takes no unverified key, which ${name}'s is; import it with --r1cs and --ptau`
      : `takes only a ceremony on a published Powers of Tau file, which ${name}'s is not`;
  const vouch = `; or, once you have compared it with the key that its ceremony published, add --trust-key ${keyId}`;
  throw mainnetRefusal(target, cause + (origin ? vouch : ""));
}
