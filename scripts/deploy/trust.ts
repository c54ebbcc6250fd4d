import { failure } from "../../sdk/errors.ts";
import { hasSecret, transcriptOf } from "../../toolchain/ceremony/transcript.ts";
import type { GivenKey } from "./circuits.ts";
import { mainnetRefusal, type Target } from "./target.ts";

/** `import` would have called such a key solo, or refused it. */
export function refuseRelabelled(dir: string, { manifest, zkey }: Pick<GivenKey, "manifest" | "zkey">): void {
  if (manifest.setup === "imported" && !hasSecret(transcriptOf(zkey)))
    throw failure("invalid_ceremony", `${dir}: its key has no secret contribution, though its manifest lists some`);
}

/**
 * Whoever made a Powers of Tau file alone can forge proofs, as the maker of a solo key can. A ceremony held elsewhere
 * may have published too little to be verified here, so the deployer can vouch for its key. But users take a mainnet's
 * "ceremony" as verified, so a key that is only vouched for must say "imported".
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
  if (setup === "ceremony") {
    const vouch = origin ? "; to vouch for it, import it into a new folder without --ptau" : "";
    throw mainnetRefusal(
      target,
      `takes only a ceremony on a published Powers of Tau file, which ${name}'s is not${vouch}`,
    );
  }
  if (target.trustedKeys?.includes(keyId)) return;
  const vouch = `once you have compared it with the key that its ceremony published, add --trust-key ${keyId}`;
  throw mainnetRefusal(
    target,
    `takes no unverified key, which ${name}'s is; import it with --r1cs and --ptau; or, ${vouch}`,
  );
}
