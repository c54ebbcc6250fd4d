import { createHash } from "node:crypto";
import { getTransactionDecoder } from "@solana/kit";
import { Keypair, PublicKey, Transaction } from "@solana/web3.js";
import { FailedTransactionMetadata, LiteSVM } from "litesvm";

export const PAYER = Keypair.fromSeed(new Uint8Array(32).fill(1));
export const PROGRAM_ID = new PublicKey(new Uint8Array(32).fill(2));

/** A runtime with a funded payer, and with `binary` at `programId` if one is given. */
export function startMachine(binary?: Uint8Array, programId = PROGRAM_ID) {
  const svm = new LiteSVM().withSigverify(false).withTransactionHistory(0n);
  svm.airdrop(PAYER.publicKey.toBase58(), 10n ** 12n);
  if (binary) svm.addProgram(programId.toBase58(), binary);
  return svm;
}

/** Signatures are not checked, so an instruction may name any signer. */
export function execute(svm, instruction) {
  const transaction = new Transaction({ feePayer: PAYER.publicKey, recentBlockhash: svm.latestBlockhash() });
  const wire = transaction.add(instruction).serialize({ requireAllSignatures: false, verifySignatures: false });
  const decoded = getTransactionDecoder().decode(wire);
  const signatures = Object.fromEntries(
    Object.keys(decoded.signatures).map((key) => [key, new Uint8Array(64).fill(1)]),
  );
  const result = svm.sendTransaction({ ...decoded, signatures });
  const failed = result instanceof FailedTransactionMetadata;
  const meta = failed ? result.meta() : result;
  return {
    error: failed ? result.err().toString() : undefined,
    data: Buffer.from(meta.returnData().data()),
    logs: meta.logs().join("\n"),
  };
}

/** The same draws on every run, so a failure can be repeated. */
export function seededRandom(seed: string) {
  let counter = 0;
  const bits = (count: number) => {
    return BigInt.asUintN(count, BigInt(`0x${createHash("sha256").update(`${seed} ${counter++}`).digest("hex")}`));
  };
  const below = (limit: number) => Number(bits(48)) % limit;
  return { bits, below, pick: (choices) => choices[below(choices.length)] };
}
