import { readFileSync } from "node:fs";
import { getTransactionDecoder } from "@solana/kit";
import { PublicKey, TransactionMessage, VersionedTransaction } from "@solana/web3.js";
import { expect } from "chai";
import { FailedTransactionMetadata } from "litesvm";
import { packagePath } from "../../host/paths.ts";
import { toWords } from "../../sdk/crypto/bytes.ts";
import { encodeKey } from "../../sdk/groth16/key.ts";
import { claimsOf } from "../support/batches.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { PAYER, PROGRAM_ID, startMachine } from "../toolchain/programs/machine.ts";

const FUNCTIONS = ["verify", "verify_batch", "fold_inputs", "folded_key"];
const ERRORS = ["WrongInputCount", "InputOutOfField", "InvalidProof", "EmptyBatch"];
const OFF_CURVE = [1n, 1n];

describe("the Solana crate, in a program that does not check for it", () => {
  const circuit = trapdoorKey(1);
  const key = encodeKey(circuit.points);
  let svm;
  before(() => {
    svm = startMachine(readFileSync(packagePath("test/programs/bin/groth16_user.so")));
  });

  function outcomeOf(name, key, proofs, inputs) {
    const keys = [key, toWords(proofs.flat()), toWords(inputs)].map((data) => {
      const pubkey = PublicKey.unique();
      const account = { lamports: 10n ** 9n, programAddress: `${PROGRAM_ID}`, executable: false };
      svm.setAccount({ ...account, address: `${pubkey}`, data, space: BigInt(data.length) });
      return { pubkey, isSigner: false, isWritable: false };
    });
    const instructions = [{ programId: PROGRAM_ID, keys, data: Buffer.of(FUNCTIONS.indexOf(name)) }];
    const message = new TransactionMessage({
      payerKey: PAYER.publicKey,
      recentBlockhash: svm.latestBlockhash(),
      instructions,
    });
    // `test:guards` throws its switch only for a versioned transaction.
    const wire = new VersionedTransaction(message.compileToV0Message()).serialize();
    const signatures = { [`${PAYER.publicKey}`]: new Uint8Array(64).fill(1) };
    const result = svm.simulateTransaction({ ...getTransactionDecoder().decode(wire), signatures });
    if (!(result instanceof FailedTransactionMetadata)) return "Ok";
    const logs = result.meta().logs().join("\n");
    return ERRORS[/custom program error: 0x(\d)$/.exec(logs)?.[1]] ?? logs;
  }

  it("does not let a key's point that is off the curve drop out of the equation", () => {
    const without = trapdoorKey(1, "no term", { ic1: 0n });
    const [{ words, inputs }] = claimsOf(without, 1);
    const broken = { ...without.points, ic: without.points.ic.with(1, OFF_CURVE) };
    for (const name of ["verify", "verify_batch"]) {
      expect(outcomeOf(name, encodeKey(without.points), [words], inputs)).to.equal("Ok");
      expect(outcomeOf(name, encodeKey(broken), [words], inputs)).to.equal("InvalidProof");
    }
  });

  it("folds no input into a constant term that is off the curve", () => {
    const broken = encodeKey({ ...circuit.points, ic: circuit.points.ic.with(0, OFF_CURVE) });
    expect(outcomeOf("fold_inputs", key, [], [2n])).to.equal("Ok");
    expect(outcomeOf("fold_inputs", broken, [], [2n])).to.equal("InvalidProof");
  });

  it("takes no batch with an input left over", () => {
    const claims = claimsOf(circuit, 2);
    const [proofs, inputs] = [claims.map(({ words }) => words), claims.flatMap((it) => it.inputs)];
    expect(outcomeOf("verify_batch", key, proofs, inputs)).to.equal("Ok");
    expect(outcomeOf("verify_batch", key, proofs, [...inputs, 7n])).to.equal("WrongInputCount");
  });

  it("narrows a key only to the size of its open inputs, and only from one that is long enough", () => {
    expect(outcomeOf("folded_key", key, [], [0n])).to.equal("Ok");
    expect(outcomeOf("folded_key", key, [], [])).to.equal("WrongInputCount");
    expect(outcomeOf("folded_key", key.subarray(0, 64), [], [0n])).to.equal("WrongInputCount");
  });
});
