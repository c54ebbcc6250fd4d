import { failure, ProofrailError } from "../errors.ts";
import type { CircuitFiles } from "./manifest.ts";

/** What the witness generator passes to `exceptionHandler` when a `===` or an `assert` fails. */
const ASSERTION_FAILED = 4;

/** A line of a template or a function. */
export interface Frame {
  template: string;
  line: number;
  file?: string;
}

/**
 * Runs the witness generator, and returns a .wtns file.
 * The host functions are ours because circom's own print to the console, and `log()` may be given a secret.
 */
export async function computeWitness(
  { manifest, wasm }: Pick<CircuitFiles, "manifest" | "wasm">,
  input: ReadonlyMap<string, bigint[]>,
): Promise<Uint8Array> {
  const { WitnessCalculatorBuilder } = await import("circom_runtime");
  const trace: Frame[] = [];
  let nextChar = (): number => 0;
  const takeMessage = (): string => {
    let message = "";
    for (let char = nextChar(); char !== 0; char = nextChar()) message += String.fromCharCode(char);
    return message;
  };
  const runtime = {
    printErrorMessage(): void {
      const [, template, line] = /template (\S+)_\d+ line: (\d+)/.exec(takeMessage()) ?? [];
      if (template) trace.push({ template, line: Number(line), file: manifest.definitions[template] });
    },
    exceptionHandler(code: number): never {
      if (code === ASSERTION_FAILED) throw failure("constraint_failed", describeTrace(trace), { trace });
      throw new Error(`error code ${code}`);
    },
    writeBufferMessage(): void {},
    showSharedRWMemory(): void {},
  };
  try {
    const { instance } = await WebAssembly.instantiate(wasm as Uint8Array<ArrayBuffer>, { runtime });
    nextChar = instance.exports.getMessageChar as () => number;
    const calculator = await WitnessCalculatorBuilder(instance);
    return await calculator.calculateWTNSBin(Object.fromEntries(input), true);
  } catch (error) {
    if (error instanceof ProofrailError) throw error;
    // The calculator wraps what is thrown through it in an error of its own.
    if (trace.length > 0) throw failure("constraint_failed", describeTrace(trace), { trace });
    const cause = (error as Error).message.replace(/\s+/g, " ").trim();
    throw failure("invalid_circuit", `the witness generator of ${manifest.name} stopped: ${cause}`);
  }
}

function describeTrace(trace: readonly Frame[]): string {
  const places = trace.map(({ template, line, file }) => `${template} (${file ? `${file}:` : "line "}${line})`);
  if (places.length > 8) places.splice(4, places.length - 7, `${places.length - 7} more`);
  return `a constraint failed in ${places.join(", called from ") || "the circuit"}`;
}
