// The public ceremonies whose files are known by their hashes.
import type { PtauHeader } from "./header.ts";
import { HERMEZ_BLAKE2B } from "./hermez.ts";
import { PERPETUAL_SHA256 } from "./perpetual.ts";

export interface PtauHashes {
  power: number;
  /** BLAKE2b-512, as `b2sum` prints it. */
  hash: string;
  sha256?: string;
}

interface Series {
  /** As its files list them, with the beacon. */
  contributions: number;
  hashes: Readonly<Record<number, string>>;
  by: "hash" | "sha256";
  nameOf(power: number): string;
}

const CEREMONY_POWER = 28;

const twoDigits = (power: number): string => `${power}`.padStart(2, "0");

const SERIES: readonly Series[] = [
  // Contributions 1 to 58 and 78 to 80: those between are on a fork that was given up.
  {
    contributions: 62,
    hashes: PERPETUAL_SHA256,
    by: "sha256",
    nameOf: (power) => `ppot_0080_${power === CEREMONY_POWER ? "final" : twoDigits(power)}.ptau`,
  },
  {
    contributions: 55,
    hashes: HERMEZ_BLAKE2B,
    by: "hash",
    nameOf: (power) => `powersOfTau28_hez_final${power === CEREMONY_POWER ? "" : `_${twoDigits(power)}`}.ptau`,
  },
];

/** Of each ceremony, the smallest known file that has this power. */
export function publishedFor(power: number): string {
  return SERIES.flatMap(({ hashes, nameOf }) => {
    const enough = Object.keys(hashes).find((it) => Number(it) >= Math.min(power, CEREMONY_POWER));
    return enough ? nameOf(Number(enough)) : [];
  }).join(" or ");
}

/** The published file that has these hashes. */
export function publishedAs(file: PtauHashes): string | undefined {
  const { power } = file;
  return SERIES.find(({ hashes, by }) => power in hashes && hashes[power] === file[by])?.nameOf(power);
}

/** The published file whose header this is, and whether that file's hash is known. */
export function lookalikeOf(header: Omit<PtauHeader, "path">): { name: string; isKnown: boolean } | undefined {
  const series = SERIES.find(({ contributions }) => contributions === header.contributions);
  if (!series || header.ceremonyPower !== CEREMONY_POWER) return undefined;
  return { name: series.nameOf(header.power), isKnown: header.power in series.hashes };
}

/** snarkjs' rule: a row for each constraint, each public signal and the constant 1. */
export function powerNeeded(circuit: { constraints: number; publicSignals: readonly string[] }): number {
  return Math.ceil(Math.log2(circuit.constraints + circuit.publicSignals.length + 1));
}
