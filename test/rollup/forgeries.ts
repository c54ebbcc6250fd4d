import { WitnessCalculatorBuilder } from "circom_runtime";
import { writeProof } from "../../sdk/groth16/proof.ts";
import { wasmProver } from "../../sdk/proving/wasm-prover.ts";
import { AccountTree } from "../../sdk/rollup/tree.ts";
import { forgeOf, OWN_MEMORY, reduce, withoutAssertions } from "../circuits/forge.ts";
import { smallCircuit } from "./small.ts";

let opened;

/** A cheating prover: its witness generator checks nothing. */
export function rollupForge() {
  opened ??= smallCircuit().then(async ({ r1cs, wasm, zkey }) => {
    const calculator = await WitnessCalculatorBuilder(withoutAssertions(Buffer.from(wasm)), OWN_MEMORY);
    const forge = await forgeOf({ r1cs, wasm });
    return {
      /** How many constraints the witness for this input breaks. */
      broken: async (input) => forge.broken(await forge.witness(input)),
      freeWires: async (input) => forge.freeWireNumbers(await forge.witness(input)),
      prove: async (input) => writeProof(await wasmProver.prove(zkey, await calculator.calculateWTNSBin(input), {})),
    };
  });
  return opened;
}

/** A tree that takes a balance below zero as the field would. */
export function wrappingTree({ depth, accounts }) {
  const tree = new AccountTree(depth, accounts);
  const set = tree.set.bind(tree);
  tree.set = (account, state) => set(account, { ...state, balance: reduce(state.balance) });
  return tree;
}

/** A batch planned on other accounts than the books have, and passed off as following from theirs. */
export function fromAnotherTree(books, lines, changes) {
  const accounts = books.accounts.map((it, i) => ({ ...it, ...changes[i] }));
  const batch = books.plan(lines, new AccountTree(books.depth, accounts));
  return { ...batch, input: { ...batch.input, oldRoot: books.tree.root } };
}
