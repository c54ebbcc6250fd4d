import { failure, quote } from "../../sdk/errors.ts";
import type { Beacon } from "./records.ts";

/** Fewer bytes could be guessed by the last contributor. The file has no room for more. */
export const BEACON_BYTES = { least: 16, most: 255 } as const;
/** Powers of two. snarkjs takes no fewer, and everyone who verifies the key repeats them. */
export const BEACON_ITERATIONS = { least: 10, most: 24 } as const;

export function readBeacon(hex: string, iterations: string | number = BEACON_ITERATIONS.least): Beacon {
  const value = hex.trim().toLowerCase().replace(/^0x/, "");
  if (!/^[\da-f]*$/.test(value) || value.length % 2 !== 0) {
    throw failure("invalid_request", `--beacon: expected an even number of hex digits, got ${quote(hex)}`);
  }
  const bytes = value.length / 2;
  if (bytes < BEACON_BYTES.least || bytes > BEACON_BYTES.most) {
    const range = `${BEACON_BYTES.least} to ${BEACON_BYTES.most}`;
    throw failure("invalid_request", `--beacon: expected ${range} bytes, such as a block's hash, got ${bytes}`);
  }
  const { least, most } = BEACON_ITERATIONS;
  if (!/^\d+$/.test(`${iterations}`) || Number(iterations) < least || Number(iterations) > most) {
    throw failure(
      "invalid_request",
      `--iterations: expected an exponent from ${least} to ${most}, got ${quote(iterations)}`,
    );
  }
  return { value, iterations: Number(iterations) };
}
