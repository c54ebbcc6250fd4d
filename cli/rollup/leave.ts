// Gets a wallet out of a rollup, with no relayer.
import { rebuildRollup } from "../../relayer/rollup/rebuild.ts";
import { connect } from "../../sdk/chains/connect.ts";
import { type SentTransaction, sendAll } from "../../sdk/chains/send.ts";
import { ignoring } from "../../sdk/errors.ts";
import { prepareAction, runRead } from "../../sdk/modules/perform.ts";
import { describeTime } from "../../sdk/parsing/schema.ts";
import { leaveRollup } from "../../sdk/rollup/leave.ts";
import type { Member, Rollup } from "../../sdk/rollup/shapes.ts";
import { fetchKeptBalance, fetchRollup } from "../../sdk/rollup/state.ts";
import type { AccountTree } from "../../sdk/rollup/tree.ts";
import { printProgress, printResult } from "../output.ts";
import { describeSent } from "../sent.ts";
import { signingKeyOf, walletOf } from "../signing-key.ts";
import { type ChainOptions, openRollup } from "./accounts.ts";

/** The wallet's balance under the rollup's root, with the tree if leaving takes one. */
interface Standing {
  rollup: Rollup;
  balance: bigint;
  tree?: AccountTree;
}

export async function leave(id: string, options: ChainOptions): Promise<void> {
  const { manifest, rpcUrl, rollupId, start } = openRollup(id, options);
  const [chain, wallet] = [connect(manifest, rpcUrl), await walletOf(manifest, rpcUrl, signingKeyOf(options))];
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
  async function readStanding(account: number): Promise<Standing> {
    const rollup = await fetchRollup(chain, rollupId);
    const balance = await fetchKeptBalance(chain, rollup, account);
    if (balance !== undefined) return { rollup, balance };
    const replica = await rebuildRollup(manifest, rpcUrl, rollupId, await start());
    const tree = replica.tree();
    return { rollup: replica.rollup, balance: tree.get(account).balance, tree };
  }
  async function freezeIfDue(account: number): Promise<Standing> {
    // First, since a freeze is for good, and whoever cannot rebuild the tree cannot then leave.
    const standing = await readStanding(account);
    if (!options.freeze || standing.rollup.isFrozen) return standing;
    await send("rollup/freeze").catch(ignoring("not_overdue", "rollup_frozen"));
    const rollup = await fetchRollup(chain, rollupId);
    return rollup.sequence === standing.rollup.sequence ? { ...standing, rollup } : readStanding(account);
  }

  const { account } = await readMember();
  const { rollup, balance, tree } = await freezeIfDue(account).catch(async (error) => {
    // A node that lacks the history, or refuses a search, can still take these.
    await withoutProof(true).finally(() => describeSent(transactions, manifest).forEach(printProgress));
    throw error;
  });
  if (rollup.isFrozen) transactions.push(...(await leaveRollup(chain, wallet, rollupId, tree)));
  const isOut = rollup.isFrozen || !(await withoutProof(balance > 0n));

  // Only advice, which a node that refuses searches cannot give.
  const state = isOut ? null : await runRead(chain, "rollup/state", { rollupId }).catch(() => null);
  const deadline = state?.deadline ?? null;
  printResult(options, { transactions, isOut, deadline }, [
    ...describeSent(transactions, manifest),
    isOut ? "The wallet has nothing left in the rollup." : "An exit is queued. Run this again to claim it.",
    ...(deadline === null ? [] : [`If no batch comes by ${describeTime(BigInt(deadline))}, add --freeze.`]),
  ]);
}
