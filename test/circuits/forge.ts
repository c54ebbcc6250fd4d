import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { WitnessCalculatorBuilder } from "circom_runtime";
import * as snarkjs from "snarkjs";
import { collectSources, copyName } from "../../scripts/circuits/sources.ts";
import { FIELD_ORDER } from "../../sdk/field.ts";

const COMPILER = createRequire(import.meta.url).resolve("circom2/cli.js");

export const reduce = (value: bigint) => ((value % FIELD_ORDER) + FIELD_ORDER) % FIELD_ORDER;

function holds(row, witness: bigint[]): boolean {
  const [a, b, c] = row.map((terms) => terms.reduce((total, [wire, factor]) => total + factor * witness[wire], 0n));
  return reduce(a * b - c) === 0n;
}

/**
 * A cheating prover's view of a circuit: the constraints, and a witness generator that checks none of them.
 * `without` is a piece of source to delete first, to show which guard stops a forgery.
 */
export async function openForge(circuitPath: string, dir: string, without?: string) {
  const texts = collectSources(circuitPath, []).map(({ text }) => text);
  if (without && !texts.some((text) => text.includes(without))) throw new Error(`no source has: ${without}`);
  mkdirSync(dir, { recursive: true });
  for (const [index, text] of texts.entries()) {
    writeFileSync(join(dir, copyName(index)), without ? text.replace(without, "") : text);
  }
  const flags = ["--O2", "--r1cs", "--wasm", "--sym"];
  execFileSync(process.execPath, [COMPILER, copyName(0), ...flags], { cwd: dir, stdio: "pipe" });

  const calculator = await WitnessCalculatorBuilder(withoutAssertions(readFileSync(join(dir, "0_js", "0.wasm"))));
  const { constraints } = await snarkjs.r1cs.exportJson(join(dir, "0.r1cs"));
  const rows = constraints.map((row) =>
    row.map((terms) => Object.entries(terms).map(([wire, factor]) => [Number(wire), BigInt(factor)])),
  );
  const symbols = readFileSync(join(dir, "0.sym"), "utf8").trim().split("\n");
  const wires = symbols.map((line) => line.split(",")).map(([, wire, , name]) => [name, Number(wire)]);

  return {
    r1cs: readFileSync(join(dir, "0.r1cs")),
    /** The wire of each signal that simplification kept. */
    wires: new Map<string, number>(wires.filter(([, wire]) => wire >= 0)),
    witness: (input: object): Promise<bigint[]> => calculator.calculateWitness(input),
    satisfies: (witness: bigint[]): boolean => rows.every((row) => holds(row, witness)),
    /** The signals that can be raised by one while every other stays. */
    freeWires(witness: bigint[]): string[] {
      const rowsOf = Map.groupBy(
        rows.flatMap((row) => row.flat().map(([wire]) => ({ wire, row }))),
        ({ wire }) => wire,
      );
      const isFree = (wire) => {
        const changed = witness.with(wire, reduce(witness[wire] + 1n));
        return (rowsOf.get(wire) ?? []).every(({ row }) => holds(row, changed));
      };
      return wires.filter(([, wire]) => wire >= 0 && isFree(wire)).map(([name]) => name);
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
