// `node child.js PROVER ZKEY WITNESS` prints the seconds from both files in memory to this process' first proof.
import { readFileSync } from "node:fs";
import { chooseProver } from "../../../host/provers/choice.ts";
import { readKeyFile } from "../../../host/provers/key-files.ts";

const [name, keyPath, witnessPath] = process.argv.slice(2) as [string, string, string];
const [zkey, witness] = [readKeyFile(keyPath, readFileSync), readFileSync(witnessPath)];

async function load(): Promise<() => Promise<unknown>> {
  if (name === "snarkjs") {
    const { groth16 } = await import("snarkjs");
    return () => groth16.prove(zkey, witness);
  }
  process.env.PROOFRAIL_PROVER = name;
  const [{ proveWitness }, prover] = [await import("../../../sdk/proving/prove-witness.ts"), await chooseProver()];
  return () => proveWitness(zkey, witness, {}, prover);
}

const [prove, start] = [await load(), performance.now()];
await prove();
console.log((performance.now() - start) / 1000);
process.exit();
