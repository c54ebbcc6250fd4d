import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { bytesToNumberLE } from "@noble/curves/utils.js";
import { WitnessCalculatorBuilder } from "circom_runtime";
import { cached } from "../../host/cache.ts";
import { sha256 } from "../../host/sha256.ts";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { forEachTerm, readR1cs } from "../../toolchain/circuits/r1cs.ts";
import { collectSources, copyName } from "../../toolchain/circuits/sources.ts";
import { scratchDir } from "../support/cli.ts";
import { circom } from "./circom.ts";

const FLAGS = ["--O2", "--r1cs", "--wasm", "--sym"];

/** A generator has its own memory. By default the runtime reserves 2 GiB more, which sets off a full collection. */
export const OWN_MEMORY = { memorySize: 1 };

export const reduce = (value: bigint) => ((value % FIELD_ORDER) + FIELD_ORDER) % FIELD_ORDER;

function holds(row, witness: bigint[]): boolean {
  const [a, b, c] = row.map((terms) => terms.reduce((total, [wire, factor]) => total + factor * witness[wire], 0n));
  return reduce(a * b - c) === 0n;
}

/** A cheating prover's view of a compiled circuit: the constraints, and a witness generator that checks none of them. */
export async function forgeOf({ r1cs: file, wasm }) {
  const calculator = await WitnessCalculatorBuilder(withoutAssertions(Buffer.from(wasm)), OWN_MEMORY);
  const r1cs = readR1cs(file);
  const rows = Array.from({ length: r1cs.constraints }, () => [[], [], []]);
  const rowsOf = Array.from({ length: r1cs.wires }, () => []);
  forEachTerm(r1cs, (matrix, row, wire, factor) => {
    rows[row][matrix].push([wire, bytesToNumberLE(factor)]);
    rowsOf[wire].push(rows[row]);
  });
  return {
    constraints: rows.length,
    witness: (input: object): Promise<bigint[]> => calculator.calculateWitness(input),
    satisfies: (witness: bigint[]): boolean => rows.every((row) => holds(row, witness)),
    /** How many constraints the witness breaks. */
    broken: (witness: bigint[]): number => rows.filter((row) => !holds(row, witness)).length,
    /** The wires that can be raised by one while every other stays. */
    freeWireNumbers(honest: bigint[]): number[] {
      const witness = [...honest];
      return [...honest.keys()].filter((wire) => {
        witness[wire] = reduce(honest[wire] + 1n);
        const isFree = rowsOf[wire].every((row) => holds(row, witness));
        witness[wire] = honest[wire];
        return isFree;
      });
    },
  };
}

/** Most of a compile goes on Poseidon's constants for widths that the circuit does not use. The constraints are the same. */
function withUsedConstants(texts: string[]): string[] {
  const widths = texts.flatMap((text) =>
    [...text.matchAll(/Poseidon\((\d+)\)/g)].map(([, inputs]) => Number(inputs) + 1),
  );
  const branch = /if \(t ?== ?(\d+)\) \{[^{}]*\} else\s*/g;
  const ifUsed = (code: string, width: string): string => (widths.includes(Number(width)) ? code : "");
  return texts.map((text) => (text.includes("function POSEIDON_C") ? text.replace(branch, ifUsed) : text));
}

/** The constraints, the witness generator and the signals' names, cached by the sources and the compiler's version. */
async function compiled(texts: string[]): Promise<Buffer[]> {
  const { version } = createRequire(import.meta.url)("circom2/package.json");
  const bundle = await cached(`${sha256(JSON.stringify([version, FLAGS, texts]))}.forge-v1`, async () => {
    const dir = scratchDir();
    for (const [index, text] of texts.entries()) writeFileSync(join(dir, copyName(index)), text);
    await circom(dir, [copyName(0), ...FLAGS]);
    return serialize(["0.r1cs", "0_js/0.wasm", "0.sym"].map((name) => readFileSync(join(dir, name))));
  });
  return deserialize(bundle);
}

/**
 * The same from a circuit's source, with its signals' names.
 * `edit` is a piece of source to delete first, to show which guard stops a forgery, or that and its replacement.
 */
export async function openForge(circuitPath: string, edit?: string | [string, string]) {
  const [without, instead = ""] = [edit].flat();
  const texts = withUsedConstants(collectSources(circuitPath, []).map(({ text }) => text));
  if (without && !texts.some((text) => text.includes(without))) throw new Error(`no source has: ${without}`);
  const [r1cs, wasm, names] = await compiled(texts.map((text) => (without ? text.replace(without, instead) : text)));
  const forge = await forgeOf({ r1cs, wasm });
  const symbols = `${names}`.trim().split("\n");
  const wires = symbols.map((line) => line.split(",")).map(([, wire, , name]) => [name, Number(wire)]);

  return {
    ...forge,
    r1cs,
    /** The wire of each signal that simplification kept. */
    wires: new Map<string, number>(wires.filter(([, wire]) => wire >= 0)),
    freeWires(witness: bigint[]): string[] {
      const free = new Set(forge.freeWireNumbers(witness));
      return wires.filter(([, wire]) => free.has(wire)).map(([name]) => name);
    },
  };
}

/**
 * A failed `===` runs `call $printErrorMessage; i32.const 4; return`, and the compiler's --sanity_check 0 leaves
 * that in WebAssembly output. With `nop`s in its place the generator carries on.
 */
export function withoutAssertions(wasm: Buffer): Buffer {
  const giveUp = Buffer.from([0x10, 0x01, 0x41, 0x04, 0x0f]);
  for (let at = wasm.indexOf(giveUp); at >= 0; at = wasm.indexOf(giveUp, at)) wasm.fill(0x01, at, at + giveUp.length);
  return wasm;
}
