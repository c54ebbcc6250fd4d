import { poseidon3 } from "poseidon-lite/poseidon3";
import { domainTag, FIELD_ORDER } from "../crypto/field.ts";
import { failure } from "../errors.ts";

/** The width of the `threshold` circuit's value and threshold. */
export const THRESHOLD_BITS = 128;

const DOMAIN = domainTag("proofrail/threshold/v1");

/** The circuit's first public signal. A value that no proof could open is refused. Errors quote neither secret. */
export function thresholdCommitment(value: bigint, salt: bigint): bigint {
  if (value < 0n || value >= 1n << BigInt(THRESHOLD_BITS)) {
    throw failure("invalid_circuit_input", `value: is negative or wider than ${THRESHOLD_BITS} bits`);
  }
  if (salt < 0n || salt >= FIELD_ORDER) {
    throw failure("input_out_of_field", "salt: is negative, or at or above the field order");
  }
  return poseidon3([DOMAIN, value, salt]);
}
