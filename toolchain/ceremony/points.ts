// Checks on the points that a contribution multiplies, which snarkjs leaves out.
import { randomBytes } from "node:crypto";
import { pointDefect } from "../../sdk/groth16/defects.ts";
import { readSections } from "../../sdk/groth16/formats/sections.ts";
import { keyInZkey, ZKEY, ZKEY_HEADER } from "../../sdk/groth16/formats/zkey.ts";
import { isInfinity } from "../../sdk/groth16/points.ts";
import { callSnarkjs } from "./snarkjs.ts";
import { coordinateAt } from "./transcript.ts";

const [G1, G2] = [64, 128];
const WEIGHT_BYTES = 16;

/** A point off the curve lies on a weaker one, where its multiple would give away the contributor's secret. */
export function hasStrayPoint(zkey: Uint8Array): boolean {
  const { delta } = keyInZkey(zkey);
  if (isInfinity(delta) || pointDefect(delta)) return true;
  const delta1 = sectionOf(zkey, ZKEY.header).subarray(ZKEY_HEADER.delta1, ZKEY_HEADER.delta1 + G1);
  return [delta1, sectionOf(zkey, ZKEY.c), sectionOf(zkey, ZKEY.h)].some((points) => {
    for (let at = 0; at < points.length; at += G1) {
      if (pointDefect([coordinateAt(points, at), coordinateAt(points, at + 32)])) return true;
    }
    return false;
  });
}

/**
 * Whether each point of H is the initial key's, divided by delta. `zkey verify` tests only the n - 1 combinations of
 * the n points that a prover uses. In the one left over, whoever has the key first can plant a point, which every later
 * contributor divides by their secret; a public input's point divided by delta is enough to forge proofs.
 */
export async function hFollowsDelta(initial: Uint8Array, zkey: Uint8Array): Promise<boolean> {
  const { fault } = await callSnarkjs(async ({ curves }) => {
    const curve = await curves.getCurveFromName("bn128");
    const weights = new Uint8Array(randomBytes((sectionOf(initial, ZKEY.h).length / G1) * WEIGHT_BYTES));
    // Copies, because the arithmetic takes a whole buffer for its own.
    const sum = (key: Uint8Array): Promise<Uint8Array> =>
      curve.G1.multiExpAffine(new Uint8Array(sectionOf(key, ZKEY.h)), weights);
    const delta = (key: Uint8Array): Uint8Array =>
      new Uint8Array(sectionOf(key, ZKEY.header).subarray(ZKEY_HEADER.delta2, ZKEY_HEADER.delta2 + G2));
    return curve.pairingEq(await sum(initial), delta(initial), curve.G1.neg(await sum(zkey)), delta(zkey));
  });
  return fault === undefined;
}

function sectionOf(zkey: Uint8Array, id: number): Uint8Array {
  return readSections(zkey, "zkey").get(id) ?? new Uint8Array();
}
