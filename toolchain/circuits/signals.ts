import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import type { CircuitManifest, InputSignal } from "../../sdk/proving/manifest.ts";
import type { R1cs } from "./r1cs.ts";

export type Signals = Pick<CircuitManifest, "inputs" | "publicSignals">;

/** Reads the head of a .sym file, which lists the main component's outputs, public inputs and private inputs. */
export async function readSignals(
  symPath: string,
  r1cs: Pick<R1cs, "outputs" | "inputs" | "publicSignals">,
): Promise<Signals> {
  const names: string[] = [];
  const input = createReadStream(symPath);
  for await (const line of createInterface({ input })) {
    if (names.length === r1cs.outputs + r1cs.inputs) break;
    names.push(line.slice(line.indexOf(",main.") + ",main.".length));
  }
  input.destroy();

  const inputs = new Map<string, InputSignal>();
  for (const element of names.slice(r1cs.outputs)) {
    const name = element.replace(/(\[\d+\])+$/, "");
    // An array's last element comes last, and its subscripts give the dimensions.
    const dimensions = (element.slice(name.length).match(/\d+/g) ?? []).map((index) => Number(index) + 1);
    inputs.set(name, { name, size: dimensions.reduce((size, length) => size * length, 1), dimensions });
  }
  return { inputs: [...inputs.values()], publicSignals: names.slice(0, r1cs.publicSignals) };
}
