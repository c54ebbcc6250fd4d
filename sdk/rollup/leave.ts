import type { Chain, Wallet } from "../chains/chain.ts";
import { type SentTransaction, sendAll } from "../chains/send.ts";
import { refusal } from "../modules/module.ts";
import { prepareAction, runRead } from "../modules/perform.ts";
import { errors } from "./errors.ts";
import { fetchRollup } from "./state.ts";
import type { AccountTree } from "./tree.ts";

/**
 * Takes all that a wallet has in a frozen rollup, through a node alone. It goes on from wherever it was cut off.
 * @param tree Under the rollup's last root, as from a `Replica`.
 */
export async function leaveRollup(
  chain: Chain,
  wallet: Wallet,
  rollupId: string,
  tree: AccountTree,
): Promise<SentTransaction[]> {
  const from = wallet.address;
  if (!(await fetchRollup(chain, rollupId)).isFrozen) throw refusal(errors, "not_frozen");
  const { account, hasLeft, claimable, queued } = await runRead(chain, "rollup/member", { rollupId, owner: from });
  const { nonce, balance } = tree.get(account);
  const sent: SentTransaction[] = [];
  if (!hasLeft && balance > 0n) {
    const fields = { from, rollupId, nonce, balance, siblings: tree.siblings(account) };
    sent.push(...(await sendAll(chain, wallet, (await prepareAction(chain, "rollup/leave", fields)).transactions)));
  }
  if (sent.length > 0 || claimable !== "0" || queued !== "0")
    sent.push(
      ...(await sendAll(chain, wallet, (await prepareAction(chain, "rollup/claim", { from, rollupId })).transactions)),
    );
  return sent;
}
