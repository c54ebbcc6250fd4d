// The commands that need no relayer.
import { readJsonFile } from "../../host/files.ts";
import { httpUrl } from "../../host/setting-fields.ts";
import { rebuildRollup } from "../../relayer/rollup/rebuild.ts";
import { connect } from "../../sdk/chains/connect.ts";
import { type SentTransaction, sendAll } from "../../sdk/chains/send.ts";
import { type Manifest, readManifest } from "../../sdk/deployment/manifest.ts";
import { ProofrailError, within } from "../../sdk/errors.ts";
import { prepareAction, runRead } from "../../sdk/modules/perform.ts";
import { describeTime, parseFields } from "../../sdk/parsing/schema.ts";
import { rollupIdField } from "../../sdk/rollup/fields.ts";
import { leaveRollup } from "../../sdk/rollup/leave.ts";
import type { Replica } from "../../sdk/rollup/replica.ts";
import type { Member, Rollup } from "../../sdk/rollup/shapes.ts";
import { fetchDeadline, fetchRollup } from "../../sdk/rollup/state.ts";
import type { AccountTree } from "../../sdk/rollup/tree.ts";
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

  const readMember = (): Promise<Member> => runRead(chain, "rollup/member", { rollupId, owner: wallet.address });

  /** The steps that need no Merkle proof, and so no history. Says whether the wallet has more to come. */
  async function withoutProof(hasBalance: boolean): Promise<boolean> {
    const [{ isFrozen }, { claimable, queued, isExiting }] = [await fetchRollup(chain, rollupId), await readMember()];
    if (claimable !== "0" || (isFrozen && queued !== "0")) await send("rollup/claim");
    const hasMore = hasBalance || (!isFrozen && queued !== "0");
    if (hasMore && !isFrozen && !isExiting) await send("rollup/force-exit");
    return hasMore;
  }
  async function readTree(): Promise<{ rollup: Rollup; tree: AccountTree }> {
    try {
      const replica = await read();
      return { rollup: replica.rollup, tree: replica.tree() };
    } catch (error) {
      await withoutProof(true).finally(() => transactions.map(describeSent).forEach(printProgress));
      throw error;
    }
  }

  const { account } = await readMember();
  // First, since a freeze is for good, and whoever cannot rebuild the tree cannot then leave.
  let { rollup, tree } = await readTree();
  if (options.freeze && !rollup.isFrozen) {
    await send("rollup/freeze").catch((error) => {
      if (!(error instanceof ProofrailError && ["not_overdue", "rollup_frozen"].includes(error.code))) throw error;
    });
    const now = await fetchRollup(chain, rollupId);
    if (now.sequence === rollup.sequence) rollup = now;
    else ({ rollup, tree } = await readTree());
  }
  if (rollup.isFrozen) transactions.push(...(await leaveRollup(chain, wallet, rollupId, tree)));
  const isOut = rollup.isFrozen || !(await withoutProof(tree.get(account).balance > 0n));

  // Only advice, which a node that refuses searches cannot give.
  const until = isOut ? null : await fetchDeadline(chain, await fetchRollup(chain, rollupId)).catch(() => null);
  printResult(options, { transactions, isOut, deadline: until }, [
    ...transactions.map(describeSent),
    isOut ? "The wallet has nothing left in the rollup." : "An exit is queued. Run this again to claim it.",
    ...(until === null ? [] : [`If no batch comes by ${describeTime(BigInt(until))}, add --freeze.`]),
  ]);
}
