import type { PtauSummary } from "../toolchain/ceremony/ptau/check.ts";
import type { Contribution } from "../toolchain/ceremony/transcript.ts";

export function describePtau({ published, power, contributions, hash }: PtauSummary): string[] {
  if (published) return [`Powers of Tau: ${published}, by its published hash`];
  return [
    `Powers of Tau: power ${power}, ${contributions} contribution${contributions === 1 ? "" : "s"}, BLAKE2b-512 ${hash}`,
    "It verifies, but is not a published file: its contributors are whoever you got it from, who could forge proofs.",
  ];
}

/** A name is quoted, and comes after the hash, so that it cannot pass for one. */
export function describeContribution({ number, hash, name, beacon }: Contribution): string {
  const what = beacon ? `beacon ${beacon.value}, 2^${beacon.iterations} iterations` : name && JSON.stringify(name);
  return `${`${number}`.padStart(3)}  ${hash}  ${what}`.trimEnd();
}

export function describeNextSteps(dir: string): string[] {
  return [
    "There is no usable key until the ceremony is finished. Next:",
    `  proofrail ceremony contribute ${dir} --name NAME    each contributor in turn; on another machine, add --ptau FILE`,
    `  proofrail ceremony finalize ${dir} --beacon HEX     once, after the last of them`,
  ];
}
