import { RollupAccount } from "../../sdk/rollup/account.ts";
import type { NetworkOptions } from "../field-options.ts";
import { printProgress, printResult } from "../output.ts";
import { describeSentBy } from "../sent.ts";
import { signerAt } from "../signer.ts";
import { type KeyOptions, signingKeyOf } from "../signing-key.ts";

export interface PaymentOptions extends NetworkOptions, KeyOptions {
  amount: string;
  to?: string;
  fee?: string;
  nonce?: string;
  wait?: boolean;
  acceptUnfinalized?: boolean;
  keyId?: string;
  depth?: string;
  maxEntryFee?: string;
}

export async function pay(
  kind: "deposit" | "replace-key" | "transfer" | "withdraw",
  rollupId: string,
  options: PaymentOptions,
): Promise<void> {
  const { amount, to, fee, nonce, acceptUnfinalized, keyId, depth, maxEntryFee } = options;
  const { client, wallet } = await signerAt(options, signingKeyOf(options));
  const account = await RollupAccount.connect(client, wallet, rollupId, {
    acceptUnfinalized,
    keyId,
    depth,
    maxEntryFee,
  });
  if (kind === "deposit" || kind === "replace-key") {
    const sent = await (kind === "deposit" ? account.deposit(amount) : account.replaceKey());
    return printResult(options, sent, await describeSentBy(client, options, sent.transactions));
  }

  const signed = await account.sign(kind, { amount, to, fee, nonce });
  printProgress(`Sending it with the nonce ${signed.nonce}`);
  const accepted = await account.send(signed);
  const outcome = options.wait ? await account.waitUntilFinal(accepted) : accepted;
  printResult(options, outcome, [`Operation ${outcome.nonce} of account ${outcome.account} is ${outcome.status}`]);
}
