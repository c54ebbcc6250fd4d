import { bytesToNumberLE } from "@noble/curves/utils.js";
import { failure } from "../../sdk/errors.ts";
import { readSections, viewOf } from "../../sdk/groth16/formats/sections.ts";
import { MAX_KEY_INPUTS } from "../../sdk/groth16/key.ts";
import { checkField } from "./field.ts";

/** These keep key generation inside one WebAssembly memory, and a proving key inside one buffer. */
export const MAX_CONSTRAINTS = 1_000_000;
export const MAX_WIRES = 2_000_000;
export const MAX_R1CS_BYTES = 2 ** 29;

const SECTION = { header: 1, constraints: 2, customGates: 4 } as const;

/** Wire 0 is the constant 1. The public signals follow it: outputs, then inputs. */
export interface R1cs {
  wires: number;
  outputs: number;
  publicSignals: number;
  /** Public and private. */
  inputs: number;
  constraints: number;
  /** Left as the file has them: as objects they would take ten times the memory. */
  body: Uint8Array;
}

/** Reads what the compiler wrote, and refuses a circuit that cannot be given a key. */
export function readR1cs(file: Uint8Array): R1cs {
  const sections = readSections(file, "r1cs");
  if (sections.has(SECTION.customGates)) {
    throw failure("invalid_circuit", "uses custom templates, which Groth16 cannot prove");
  }
  const [head, body] = [sections.get(SECTION.header), sections.get(SECTION.constraints)];
  const damaged = failure("invalid_circuit", "is a damaged .r1cs file");
  if (!body || !head || head.length < 40) throw damaged;
  checkField(bytesToNumberLE(head.subarray(4, -28)));
  if (head.length !== 64) throw damaged;
  const header = viewOf(head);
  // The counts follow the field's order and its length.
  const count = (index: number): number => header.getUint32(36 + 4 * index, true);
  const [wires, outputs, publicInputs, privateInputs, constraints] = [count(0), count(1), count(2), count(3), count(6)];
  const publicSignals = outputs + publicInputs;
  if (constraints === 0) {
    const cause = "has no constraints once the linear ones are simplified away, so a proof of it would show nothing";
    throw failure("invalid_circuit", cause);
  }
  if (publicSignals > MAX_KEY_INPUTS) {
    throw failure("too_many_inputs", `has ${publicSignals} public signals; the limit is ${MAX_KEY_INPUTS}`);
  }
  if (constraints > MAX_CONSTRAINTS) {
    throw failure("too_large", `has ${constraints} constraints; the limit is ${MAX_CONSTRAINTS}`);
  }
  if (wires > MAX_WIRES) throw failure("too_large", `has ${wires} wires; the limit is ${MAX_WIRES}`);
  return { wires, outputs, publicSignals, inputs: publicInputs + privateInputs, constraints, body };
}

/** As `readR1cs`, for a file that this machine's compiler did not write: its terms are walked once, too. */
export function readForeignR1cs(file: Uint8Array): R1cs {
  const r1cs = readR1cs(file);
  const view = viewOf(r1cs.body);
  let [at, lists] = [0, 3 * r1cs.constraints];
  for (; lists > 0 && at + 4 <= view.byteLength; lists--) at += 4 + 36 * view.getUint32(at, true);
  if (lists > 0 || at !== view.byteLength) throw failure("invalid_circuit", "its constraints do not match their count");
  return r1cs;
}

/** A, B and C in the constraint A * B = C. */
export type Matrix = 0 | 1 | 2;

export type TermVisitor = (matrix: Matrix, row: number, wire: number, coefficient: Uint8Array) => void;

/** Visits every term. A coefficient is 32 little-endian bytes. */
export function forEachTerm({ body, constraints }: R1cs, visit: TermVisitor): void {
  const view = viewOf(body);
  let at = 0;
  for (let row = 0; row < constraints; row++) {
    for (const matrix of [0, 1, 2] as const) {
      const end = at + 4 + 36 * view.getUint32(at, true);
      for (at += 4; at < end; at += 36) visit(matrix, row, view.getUint32(at, true), body.subarray(at + 4, at + 36));
    }
  }
}
