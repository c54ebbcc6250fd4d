import { readJsonFile } from "../../host/files.ts";
import { printable } from "../../host/printable.ts";
import type { SentTransaction } from "../../sdk/chains/send.ts";
import type { NetworkClient } from "../../sdk/client/network-client.ts";
import type { Application } from "../../sdk/credential/applications.ts";
import type { Claims } from "../../sdk/credential/claims.ts";
import { revocationOf } from "../../sdk/credential/revocation.ts";
import { templateSchema } from "../../sdk/credential/template.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { type NetworkOptions, readJson } from "../field-options.ts";
import { printResult } from "../output.ts";
import { describeSentBy } from "../sent.ts";
import { signerAt } from "../signer.ts";
import { type KeyOptions, signingKeyOf } from "../signing-key.ts";
import { deskOf, readCredentialKey, type SignedOptions } from "./key.ts";

type WalletOptions = NetworkOptions & KeyOptions;

const walletAt = (options: WalletOptions): ReturnType<typeof signerAt> =>
  signerAt(options, signingKeyOf(options, "the issuer's wallet"));

async function printSent(
  client: NetworkClient,
  options: WalletOptions,
  transactions: SentTransaction[],
): Promise<void> {
  printResult(
    options,
    { transactions },
    transactions.length > 0 ? await describeSentBy(client, options, transactions) : ["There was nothing to send."],
  );
}

function describe({ applicationId, templateId, status, holder, claims, serial }: Application): string {
  const detail = serial ? `serial ${serial}` : JSON.stringify(claims ?? {});
  return printable(`${applicationId} ${status}, template ${templateId}, ${holder.did} ${detail}`);
}

export async function register(options: WalletOptions & SignedOptions): Promise<void> {
  const { registration } = await readCredentialKey(options.key, options);
  const { client, wallet } = await walletAt(options);
  await printSent(client, options, (await client.send(wallet, "credential/add-key", registration)).transactions);
}

export async function revoke(serials: string[], options: WalletOptions): Promise<void> {
  const { client, wallet } = await walletAt(options);
  const fields = await revocationOf(await client.chain(), wallet.address, serials);
  await printSent(client, options, fields ? (await client.send(wallet, "credential/revoke", fields)).transactions : []);
  console.error(`This holds on ${client.name} alone. Revoke on each network where the key is registered.`);
}

export async function define(path: string, options: SignedOptions): Promise<void> {
  const [desk, key] = await deskOf(options);
  const published = await desk.define(
    key,
    readJsonFile(path, (json) => parseFields(templateSchema, json)),
  );
  printResult(options, published, [printable(`templateId ${published.templateId}`)]);
}

export async function inbox(options: SignedOptions & { all?: boolean }): Promise<void> {
  const [desk, key] = await deskOf(options);
  const items: Application[] = [];
  for (let cursor: string | null | undefined; cursor !== null; ) {
    const page = await desk.inbox(key, { status: options.all ? undefined : "pending", cursor });
    items.push(...page.items);
    cursor = page.nextCursor;
  }
  printResult(options, { items }, items.length > 0 ? items.map(describe) : ["There are none."]);
}

export async function issue(applicationId: string, options: SignedOptions & { claims?: string }): Promise<void> {
  const [[desk, key], claims] = [await deskOf(options), readJson("claims", options.claims ?? "{}") as Claims];
  const issued = await desk.issue(key, applicationId, claims);
  printResult(options, issued, [describe(issued)]);
}

export async function reject(applicationId: string, options: SignedOptions & { reason: string }): Promise<void> {
  const [desk, key] = await deskOf(options);
  printResult(options, await desk.send(key, "reject", { applicationId, reason: options.reason }), ["It is rejected."]);
}
