import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { getTransactionDecoder } from "@solana/kit";
import { Keypair, PublicKey, Transaction } from "@solana/web3.js";
import { FailedTransactionMetadata, LiteSVM } from "litesvm";
import { readJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { toWords } from "../../sdk/crypto/bytes.ts";
import type { Proof } from "../../sdk/groth16/points.ts";
import { encodeProof, readProof, readPublicInputs } from "../../sdk/groth16/proof.ts";
import type { Figure } from "./figure.ts";

/** As test/programs/only-verify declares it. */
const PROGRAM_ID = "EV8wag2ecpn1GhymVBStWjmhfgKqfXz1iBYCD8ywvZ66";

type Address = Parameters<LiteSVM["addProgram"]>[0];

interface Run {
  units: number;
  /** The runtime's last log line. */
  error?: string;
}

export function runOnlyVerify(binary: Uint8Array, proof: Proof, inputs: bigint[]): Run {
  return runInstruction(binary, "verify", encodeProof(proof), toWords(inputs));
}

/** Runs a build of test/programs/only-verify. */
export function runInstruction(binary: Uint8Array, name: string, ...args: Uint8Array[]): Run {
  const [svm, payer] = [new LiteSVM(), Keypair.generate()];
  svm.airdrop(payer.publicKey.toBase58() as Address, (10n ** 9n) as Parameters<LiteSVM["airdrop"]>[1]);
  svm.addProgram(PROGRAM_ID as Address, binary);
  const data = Buffer.concat([createHash("sha256").update(`global:${name}`).digest().subarray(0, 8), ...args]);
  const transaction = new Transaction({
    feePayer: payer.publicKey,
    blockhash: svm.latestBlockhash(),
    lastValidBlockHeight: 0,
  });
  transaction.add({ programId: new PublicKey(PROGRAM_ID), keys: [], data }).sign(payer);
  const result = svm.sendTransaction(getTransactionDecoder().decode(transaction.serialize()));
  if (!(result instanceof FailedTransactionMetadata)) return { units: Number(result.computeUnitsConsumed()) };
  return { units: Number(result.meta().computeUnitsConsumed()), error: result.meta().logs().at(-1) };
}

export function measureSolanaVerify(): Figure {
  const file = (name: string): string => packagePath("test/programs", name);
  const proof = readJsonFile(file("only-verify/proof.json"), readProof);
  const inputs = readJsonFile(file("only-verify/public.json"), readPublicInputs);
  const { units, error } = runOnlyVerify(readFileSync(file("bin/only_verify.so")), proof, inputs);
  if (error) throw new Error(error);
  return {
    value: units,
    unit: "compute units",
    baseline: 78_293,
    baselineName: "groth16-solana, as published",
    method:
      "A transaction to an Anchor program that only calls the generated Rust module (`test/programs/only-verify`), in " +
      "LiteSVM, with one public input. It includes Anchor's dispatch, the range check and negating A; the syscalls " +
      "alone cost 77,786. The baseline is that library's own figure, and is not measured here.",
  };
}
