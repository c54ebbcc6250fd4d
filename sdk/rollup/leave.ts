import type { Chain, Wallet } from "../chains/chain.ts";
import { type SentTransaction, sendAll } from "../chains/send.ts";
import { ignoring } from "../errors.ts";
import { refusal } from "../modules/module.ts";
import { prepareAction, runRead } from "../modules/perform.ts";
import { errors } from "./errors.ts";
import { fetchKeptBalance, fetchRollup } from "./state.ts";
import type { AccountTree } from "./tree.ts";

/**
 * Takes all that a wallet has in a frozen rollup, through a node alone. It goes on from wherever it was cut off.
 * @param tree Under the rollup's last root, as from a `Replica`. On Solana only a retired rollup needs it.
 */
export async function leaveRollup(
  chain: Chain,
  wallet: Wallet,
  rollupId: string,
  tree?: AccountTree,
): Promise<SentTransaction[]> {
  const [own, rollup] = [{ from: wallet.address, rollupId }, await fetchRollup(chain, rollupId)];
  if (!rollup.isFrozen) throw refusal(errors, "not_frozen");
  const { account, hasLeft } = await runRead(chain, "rollup/member", { rollupId, owner: wallet.address });
  const balance = (await fetchKeptBalance(chain, rollup, account)) ?? tree?.get(account).balance;
  const sent: SentTransaction[] = [];
  if (!hasLeft && balance !== 0n) {
    const fields = { ...own, balance, nonce: tree?.get(account).nonce, siblings: tree?.siblings(account) };
    sent.push(...(await sendAll(chain, wallet, (await prepareAction(chain, "rollup/leave", fields)).transactions)));
  }
  for (const action of ["rollup/claim", "rollup/claim-entry-fees"] as const) {
    const prepared = await prepareAction(chain, action, own).catch(ignoring("nothing_to_claim"));
    sent.push(...(await sendAll(chain, wallet, prepared?.transactions ?? [])));
  }
  return sent;
}
