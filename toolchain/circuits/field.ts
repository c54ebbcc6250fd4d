import { COORDINATE_MODULUS, FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { failure } from "../../sdk/errors.ts";

/** circom's other values of `--prime`. */
const OTHER_FIELDS = new Map<bigint, string>([
  [0x73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001n, "BLS12-381"],
  [0x12ab655e9a2ca55660b44d1e5c37b00159aa76fed00000010a11800000000001n, "BLS12-377"],
  [0xffffffff00000001n, "Goldilocks"],
  [COORDINATE_MODULUS, "Grumpkin"],
  [0x40000000000000000000000000000000224698fc094cf91b992d30ed00000001n, "Pallas"],
  [0x40000000000000000000000000000000224698fc0994a8dd8c46eb2100000001n, "Vesta"],
  [0xffffffff00000001000000000000000000000000ffffffffffffffffffffffffn, "secq256r1"],
]);

/** Refuses a circuit that was compiled for another field than BN254's. */
export function checkField(order: bigint): void {
  if (order === FIELD_ORDER) return;
  const field = OTHER_FIELDS.get(order) ?? "another field";
  throw failure("unsupported_curve", `is compiled for ${field}; only BN254 (circom's default, bn128) is supported`);
}
