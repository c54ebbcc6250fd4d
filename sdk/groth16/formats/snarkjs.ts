import { COORDINATE_MODULUS, readInteger } from "../../crypto/field.ts";
import { failure, ProofrailError, quote, within } from "../../errors.ts";
import { checkInputLimit } from "../limits.ts";
import { curveOfBits, curveRefusal, protocolRefusal } from "../scheme.ts";
import { reversed, wordsOf } from "./binary-points.ts";
import { keyFromJson, proofFromJson } from "./json-points.ts";
import { member } from "./members.ts";
import type { KeyReading, ProofReading } from "./reading.ts";
import { readSections, viewOf } from "./sections.ts";
import { isZkey } from "./source.ts";
import { keyInZkey, ZKEY, ZKEY_HEADER } from "./zkey.ts";

const GROTH16_ID = 1;
const OTHER_PROTOCOLS: Record<number, string> = { 2: "a PLONK", 10: "an FFLONK" };

export function snarkjsKeys(json: unknown): KeyReading[] {
  // Early versions spelt it "alfa".
  const alpha = member(json, "vk_alpha_1", "vk_alfa_1");
  if ((alpha ?? member(json, "vk_beta_2")) === undefined) return [];
  checkOneDelta(member(json, "vk_delta_2"));
  const named = (name: string): [string, unknown] => [name, member(json, name)];
  const key = keyFromJson([
    ["vk_alpha_1", alpha],
    named("vk_beta_2"),
    named("vk_gamma_2"),
    named("vk_delta_2"),
    named("IC"),
  ]);
  const [stated, inputs] = [member(json, "nPublic"), key.ic.length - 1];
  if (stated !== undefined && within("nPublic", () => readInteger(stated)) !== BigInt(inputs)) {
    throw failure("invalid_key", `nPublic is ${quote(stated)}, but IC has points for ${inputs} inputs`);
  }
  return [{ format: "snarkjs", key }];
}

/** Semaphore keeps the keys of all its tree depths in one file, as lists of deltas and of ICs. */
function checkOneDelta(delta: unknown): void {
  if (!Array.isArray(delta) || !Array.isArray(delta[0]?.[0])) return;
  // Version 3 has the depths 16 to 32.
  const least = delta.length === 17 ? 16 : 1;
  const found = `this file holds several keys (${delta.length}), as Semaphore's has one for each tree depth`;
  const entry = `vk_delta_2[D - ${least}] and IC[D - ${least}]`;
  throw failure("invalid_key", `${found}; for the depth D, give its .zkey, or put ${entry} in place of those lists`);
}

export function snarkjsProofs(json: unknown): ProofReading[] {
  if (member(json, "pi_a", "pi_b", "pi_c") === undefined) return [];
  return [{ format: "snarkjs", proof: proofFromJson(json, "pi_a", "pi_b", "pi_c") }];
}

export function zkeyKeys(bytes: Uint8Array): KeyReading[] {
  if (!isZkey(bytes)) return [];
  try {
    checkZkey(readSections(bytes, "zkey"));
    return [{ format: "snarkjs", key: keyInZkey(bytes) }];
  } catch (error) {
    const isDamage = error instanceof ProofrailError && error.code === "invalid_circuit";
    throw isDamage ? failure("invalid_key", error.message) : error;
  }
}

function checkZkey(sections: Map<number, Uint8Array>): void {
  const [protocol, header] = [sections.get(ZKEY.protocol), sections.get(ZKEY.header)];
  const damaged = failure("invalid_key", "the .zkey file's header is damaged");
  if (protocol?.length !== 4 || !header || header.length < ZKEY_HEADER.alpha1) throw damaged;
  const id = viewOf(protocol).getUint32(0, true);
  if (id !== GROTH16_ID) throw OTHER_PROTOCOLS[id] ? protocolRefusal(`${OTHER_PROTOCOLS[id]} proving key`) : damaged;
  const coordinateBytes = viewOf(header).getUint32(0, true);
  if (coordinateBytes === 48) throw curveRefusal(`the curve is ${curveOfBits(381)}`);
  const [modulus] = wordsOf(
    reversed(header.subarray(ZKEY_HEADER.coordinateModulus, ZKEY_HEADER.coordinateModulus + 32)),
  );
  if (coordinateBytes !== 32 || modulus !== COORDINATE_MODULUS) throw damaged;
  const inputs = viewOf(header).getUint32(ZKEY_HEADER.publicSignals, true);
  checkInputLimit(inputs);
  if (sections.get(ZKEY.ic)?.length !== 64 * (inputs + 1)) throw damaged;
}
