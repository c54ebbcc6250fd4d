import { failure } from "../../../sdk/errors.ts";
import { hashedName, signalHash } from "../../../sdk/proving/signal-hash.ts";
import { readSignals, type Signals } from "../../circuits/signals.ts";
import type { Generator } from "./generator.ts";

/** The names in a .sym file, once the witness generator has confirmed them. Without one, hashes and numbers. */
export async function nameSignals(generator: Generator, publicSignals: number, symPath?: string): Promise<Signals> {
  const { outputs, inputSize, inputs } = generator;
  if (symPath === undefined) {
    return {
      inputs: inputs.map(({ hash, size, at }) => ({ name: hashedName(hash), size, dimensions: [], at })),
      publicSignals: Array.from({ length: publicSignals }, (_, index) => `#${index}`),
    };
  }
  const signals = await readSignals(symPath, { outputs, inputs: inputSize, publicSignals });
  const known = new Map(inputs.map((input) => [input.hash, input]));
  let at = 0;
  const fit = signals.inputs.every(({ name, size }) => {
    const input = known.get(signalHash(name));
    at += size;
    return input?.size === size && input.at === at - size;
  });
  if (fit && at === inputSize) return signals;
  throw failure("invalid_circuit", `${symPath}: lists other inputs than the witness generator takes`);
}
