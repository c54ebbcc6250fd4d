import { WitnessCalculatorBuilder } from "circom_runtime";
import { groth16 } from "snarkjs";
import { forEachTerm, readR1cs } from "../../scripts/circuits/r1cs.ts";
import { fromWords } from "../../sdk/bytes.ts";
import { AccountTree } from "../../sdk/rollup/tree.ts";
import { reduce, withoutAssertions } from "../circuits/forge.ts";
import { smallCircuit } from "./small.ts";

let opened;

/** A cheating prover: its witness generator checks nothing. */
export function rollupForge() {
  opened ??= smallCircuit().then(async ({ r1cs, wasm, zkey }) => {
    const calculator = await WitnessCalculatorBuilder(withoutAssertions(Buffer.from(wasm)));
    const system = readR1cs(r1cs);
    const rows = Array.from({ length: system.constraints }, () => [[], [], []]);
    forEachTerm(system, (matrix, row, wire, factor) =>
      rows[row][matrix].push([wire, fromWords(factor.toReversed())[0]]),
    );
    return {
      /** How many constraints the witness for this input breaks. */
      async broken(input) {
        const witness = await calculator.calculateWitness(input);
        const sum = (terms) => terms.reduce((total, [wire, factor]) => total + factor * witness[wire], 0n);
        return rows.filter(([a, b, c]) => reduce(sum(a) * sum(b) - sum(c)) !== 0n).length;
      },
      prove: async (input) => (await groth16.prove(zkey, await calculator.calculateWTNSBin(input))).proof,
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
