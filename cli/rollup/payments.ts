import { readJsonFile } from "../../relayer/files.ts";
import { httpUrl } from "../../relayer/settings/fields.ts";
import type { Chain } from "../../sdk/chains/chain.ts";
import { connect } from "../../sdk/chains/connect.ts";
import { failure, within } from "../../sdk/errors.ts";
import { readManifest } from "../../sdk/manifest.ts";
import { RollupAccount } from "../../sdk/rollup/account.ts";
import { parseFields } from "../../sdk/schema.ts";
import { type NetworkOptions, relayerAt } from "../field-options.ts";
import { describeSent, printProgress, printResult } from "../output.ts";
import { signerAt } from "../signer.ts";
import { type KeyOptions, readSecret, walletOf } from "../signing-key.ts";

export interface PaymentOptions extends NetworkOptions, KeyOptions {
  amount: string;
  to?: string;
  fee?: string;
  nonce?: string;
  wait?: boolean;
  acceptUnfinalized?: boolean;
}

/** The user's own view of the chain, if the options give one. */
function ownChain({ manifest, rpcUrl }: PaymentOptions): Chain | undefined {
  if (manifest === undefined && rpcUrl === undefined) return undefined;
  if (manifest === undefined || rpcUrl === undefined)
    throw failure("invalid_request", "give both --manifest and --rpc-url, or neither");
  const node = within("--rpc-url", () => parseFields(httpUrl, rpcUrl));
  return connect(readJsonFile(manifest, readManifest), node);
}

export async function pay(
  kind: "deposit" | "transfer" | "withdraw",
  rollupId: string,
  options: PaymentOptions,
): Promise<void> {
  const { amount, to, fee, nonce, url, acceptUnfinalized } = options;
  const secret = readSecret(options, "give --key-file or PROOFRAIL_SECRET_KEY to sign");
  if (kind === "deposit") {
    const { client, wallet } = await signerAt(options, secret);
    const sent = await (await RollupAccount.connect(client, wallet, rollupId)).deposit(amount);
    return printResult(options, sent, sent.transactions.map(describeSent));
  }

  const [client, chain] = [relayerAt(options).network(options.network), ownChain(options)];
  // Signing an operation asks no node, so that URL is never called.
  const wallet = await walletOf(options, await client.info(), url, secret);
  const account = await RollupAccount.connect(client, wallet, rollupId, { chain, acceptUnfinalized });
  if (to !== undefined && !chain)
    printProgress("Taking the relayer's word for the recipient's account; --manifest and --rpc-url would check it");
  const signed = await account.sign(kind, { amount, to, fee, nonce });
  printProgress(`Sending it with the nonce ${signed.nonce}`);
  const accepted = await account.send(signed);
  const outcome = options.wait ? await account.waitUntilFinal(accepted) : accepted;
  printResult(options, outcome, [`Operation ${outcome.nonce} of account ${outcome.account} is ${outcome.status}`]);
}
