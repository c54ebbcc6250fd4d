import { failure } from "../../../sdk/errors.ts";
import { readSections, viewOf } from "../../../sdk/groth16/formats/sections.ts";
import { zkeyKeys } from "../../../sdk/groth16/formats/snarkjs.ts";
import { keyInZkey, ZKEY, ZKEY_HEADER } from "../../../sdk/groth16/formats/zkey.ts";
import { checkKey, type VerificationKey } from "../../../sdk/groth16/key.ts";
import { hasSecret, type Transcript, transcriptOf } from "../../ceremony/transcript.ts";

const [G1, G2] = [64, 128];
/** Matrix, row and wire, then the coefficient. */
export const TERM = 12 + 32;

export interface ProvingKey {
  key: VerificationKey;
  wires: number;
  publicSignals: number;
  constraints: number;
  /** Those of the matrices A and B. A key has none of C's. */
  terms: Uint8Array;
  transcript: Transcript;
}

/** Reads a .zkey file from anywhere, and refuses one that cannot prove or whose proofs anyone can forge. */
export function readForeignKey(zkey: Uint8Array): ProvingKey {
  // It refuses another protocol or curve by name.
  zkeyKeys(zkey);
  const sections = readSections(zkey, "zkey");
  const header = viewOf(sections.get(ZKEY.header) as Uint8Array);
  const count = (field: keyof typeof ZKEY_HEADER): number => header.getUint32(ZKEY_HEADER[field], true);
  const [wires, publicSignals, domainSize] = [count("wires"), count("publicSignals"), count("domainSize")];
  const listed = sections.get(ZKEY.terms) ?? new Uint8Array();
  const lengths = {
    [ZKEY.terms]: 4 + TERM * (listed.length < 4 ? 0 : viewOf(listed).getUint32(0, true)),
    [ZKEY.a]: G1 * wires,
    [ZKEY.b1]: G1 * wires,
    [ZKEY.b2]: G2 * wires,
    [ZKEY.c]: G1 * (wires - publicSignals - 1),
    [ZKEY.h]: G1 * domainSize,
  };
  for (const [id, length] of Object.entries(lengths)) {
    if (sections.get(Number(id))?.length === length) continue;
    throw failure("invalid_key", `section ${id} does not have the length that the key's header implies`);
  }

  const terms = listed.subarray(4);
  const view = viewOf(terms);
  let rows = 0;
  for (let at = 0; at < terms.length; at += TERM) {
    rows = Math.max(rows, view.getUint32(at + 4, true) + 1);
    if (view.getUint32(at, true) > 1 || rows > domainSize || view.getUint32(at + 8, true) >= wires)
      throw failure("invalid_key", "has a coefficient outside its circuit");
  }
  // After the constraints comes a row for the constant, and one for each public signal.
  const constraints = rows - publicSignals - 1;
  if (constraints < 1) throw failure("invalid_key", "has no constraints, so a proof of it would show nothing");

  const transcript = transcriptOf(zkey);
  const points = keyInZkey(zkey);
  const cure = "run snarkjs zkey contribute on it, and import the key that this writes";
  if (!hasSecret(transcript)) {
    if (transcript.contributions.length > 0)
      throw failure("forgeable_key", `has no contribution but a public beacon, so anyone can forge proofs; ${cure}`);
    if (points.gamma.join() === points.delta.join())
      throw failure(
        "forgeable_key",
        `has no phase-2 contribution (gamma = delta), so anyone can forge proofs; ${cure}`,
      );
  }
  return { key: checkKey(points), wires, publicSignals, constraints, terms, transcript };
}
