// The commands that need no relayer.
import { readJsonFile } from "../../relayer/files.ts";
import { rebuildRollup } from "../../relayer/rollup/rebuild.ts";
import { httpUrl } from "../../relayer/settings/fields.ts";
import { connect } from "../../sdk/chains/connect.ts";
import { type SentTransaction, sendAll } from "../../sdk/chains/send.ts";
import { within } from "../../sdk/errors.ts";
import { type Manifest, readManifest } from "../../sdk/manifest.ts";
import { prepareAction, runRead } from "../../sdk/perform.ts";
import { rollupIdField } from "../../sdk/rollup/fields.ts";
import { leaveRollup } from "../../sdk/rollup/leave.ts";
import type { Replica } from "../../sdk/rollup/replica.ts";
import { fetchDeadline, fetchRollup } from "../../sdk/rollup/state.ts";
import { describeTime, parseFields } from "../../sdk/schema.ts";
import { describeSent, printProgress, printResult } from "../output.ts";
import { readSecret, walletOf } from "../signing-key.ts";

export interface ChainOptions {
  manifest: string;
  rpcUrl: string;
  keyFile?: string;
  freeze?: boolean;
  json?: boolean;
}

function open(id: string, options: ChainOptions): { manifest: Manifest; rollupId: string; read(): Promise<Replica> } {
  const rollupId = within("the rollup's id", () => parseFields(rollupIdField, id));
  const rpcUrl = within("--rpc-url", () => parseFields(httpUrl, options.rpcUrl));
  const manifest = readJsonFile(options.manifest, readManifest);
  function read(): Promise<Replica> {
    printProgress("Reading the chain's events");
    return rebuildRollup(manifest, rpcUrl, rollupId);
  }
  return { manifest, rollupId, read };
}

export async function rebuild(id: string, options: ChainOptions): Promise<void> {
  const replica = await open(id, options).read();
  const [tree, { rollupId, root, sequence, isFrozen }] = [replica.tree(), replica.rollup];
  const accounts = replica.owners.map((owner, account) => {
    const { balance, nonce } = tree.get(account);
    return { account, owner, balance, nonce };
  });
  printResult(options, { rollupId, root, sequence, isFrozen, accounts }, [
    ...accounts.map(({ account, owner, balance }) => `${account}  ${owner}  ${balance}`),
    `These add up to the chain's root after batch ${sequence}.${isFrozen ? " It is frozen, and some may have left." : ""}`,
  ]);
}

export async function leave(id: string, options: ChainOptions): Promise<void> {
  const { manifest, rollupId, read } = open(id, options);
  const secret = readSecret(options, "give --key-file or PROOFRAIL_SECRET_KEY to sign");
  const [chain, wallet] = [
    connect(manifest, options.rpcUrl),
    await walletOf(options, manifest, options.rpcUrl, secret),
  ];
  const transactions: SentTransaction[] = [];
  async function send(action: "rollup/freeze" | "rollup/force-exit" | "rollup/claim"): Promise<void> {
    const prepared = await prepareAction(chain, action, { from: wallet.address, rollupId });
    transactions.push(...(await sendAll(chain, wallet, prepared.transactions)));
  }

  const member = await runRead(chain, "rollup/member", { rollupId, owner: wallet.address });
  const { isFrozen, deadline } = await runRead(chain, "rollup/state", { rollupId });
  if (options.freeze && !isFrozen && deadline !== null && deadline <= (await chain.now())) await send("rollup/freeze");
  const replica = await read();
  const tree = replica.tree();
  const waits = !replica.rollup.isFrozen && (tree.get(member.account).balance > 0n || member.queued !== "0");
  if (replica.rollup.isFrozen) transactions.push(...(await leaveRollup(chain, wallet, rollupId, tree)));
  else if (member.claimable !== "0") await send("rollup/claim");
  if (waits && !member.isExiting) await send("rollup/force-exit");

  const until = waits ? await fetchDeadline(chain, await fetchRollup(chain, rollupId)) : null;
  printResult(options, { transactions, isOut: !waits, deadline: until }, [
    ...transactions.map(describeSent),
    waits ? "An exit is queued. Run this again to claim it." : "The wallet has nothing left in the rollup.",
    ...(until === null ? [] : [`If no batch comes by ${describeTime(BigInt(until))}, add --freeze.`]),
  ]);
}
