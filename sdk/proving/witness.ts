import { failure } from "../errors.ts";
import { type GeneratorExports, runGenerator } from "./generator.ts";
import { signalHash } from "./signal-hash.ts";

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
  { wasm, definitions }: { wasm: Uint8Array; definitions: Record<string, string> },
  input: ReadonlyMap<string, bigint[]>,
): Promise<Uint8Array> {
  const trace: Frame[] = [];
  let unsatisfied = false;
  let nextChar = (): number => 0;
  const takeMessage = (): string => {
    let message = "";
    for (let char = nextChar(); char !== 0; char = nextChar()) message += String.fromCharCode(char);
    return message;
  };
  const runtime = {
    printErrorMessage(): void {
      const [, template, line] = /(?:template|function) (\S+)_\d+ line: (\d+)/.exec(takeMessage()) ?? [];
      if (template) trace.push({ template, line: Number(line), file: definitions[template] });
    },
    exceptionHandler(code: number): never {
      unsatisfied = code === ASSERTION_FAILED;
      throw new Error(`error code ${code}`);
    },
    writeBufferMessage(): void {},
    showSharedRWMemory(): void {},
  };
  try {
    const { instance } = await WebAssembly.instantiate(wasm as Uint8Array<ArrayBuffer>, { runtime });
    nextChar = instance.exports.getMessageChar as () => number;
    const byHash = [...input].map(([name, values]): [bigint, bigint[]] => [signalHash(name), values]);
    return runGenerator(instance.exports as unknown as GeneratorExports, byHash);
  } catch (error) {
    if (unsatisfied) throw failure("constraint_failed", describeTrace(trace), { trace });
    const cause = (error as Error).message.replace(/\s+/g, " ").trim();
    // A trap, such as a division by zero or an index out of range, comes from the values that it was given.
    if (error instanceof WebAssembly.RuntimeError)
      throw failure("invalid_circuit_input", `the witness cannot be computed for this input: ${cause}`);
    throw failure("invalid_circuit", `the witness generator stopped: ${cause}`);
  }
}

function describeTrace(trace: readonly Frame[]): string {
  const places = trace.map(({ template, line, file }) => `${template} (${file ? `${file}:` : "line "}${line})`);
  if (places.length > 8) places.splice(4, places.length - 7, `${places.length - 7} more`);
  return `a constraint failed in ${places.join(", called from ") || "the circuit"}`;
}
