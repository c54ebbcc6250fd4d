import { readFileSync } from "node:fs";
import { getTransactionDecoder } from "@solana/kit";
import { PublicKey, TransactionMessage, VersionedTransaction } from "@solana/web3.js";
import { FailedTransactionMetadata, LiteSVM } from "litesvm";
import { packagePath } from "../../host/paths.ts";
import { solana } from "./chains.ts";

/**
 * Runs a module's instruction on a copy of its accounts, in a state that would take another program, or very many
 * transactions, to bring about. `alter` changes `{ owner, data }` of the account at `address`. `time` is the clock's.
 * Gives the name of the program's error, or "accepted".
 */
export async function withAltered(module, instruction, address, alter, time = 0) {
  const [svm, lamports] = [new LiteSVM().withSigverify(false), 10n ** 10n];
  const binary = readFileSync(packagePath(`programs/bin/${module.replace("-", "_")}.so`));
  svm.addProgram(`${instruction.programId}`, binary);
  for (const key of instruction.keys.map(({ pubkey }) => `${pubkey}`)) {
    const account = !svm.getAccount(key).exists && (await solana.chain.account(key));
    if (!account) continue;
    if (key === address) alter(account);
    const { owner: programAddress, data } = account;
    svm.setAccount({ address: key, programAddress, data, space: BigInt(data.length), lamports, executable: false });
  }
  svm.setClock(Object.assign(svm.getClock(), { unixTimestamp: BigInt(time) }));
  const payer = solana.stranger().address;
  svm.airdrop(payer, lamports);
  const message = new TransactionMessage({
    payerKey: new PublicKey(payer),
    recentBlockhash: svm.latestBlockhash(),
    instructions: [instruction],
  });
  const wire = new VersionedTransaction(message.compileToV0Message()).serialize();
  const outcome = svm.simulateTransaction(getTransactionDecoder().decode(wire));
  if (!(outcome instanceof FailedTransactionMetadata)) return "accepted";
  return /Error Code: (\w+)/.exec(outcome.meta().logs().join())?.[1] ?? outcome.toString();
}
