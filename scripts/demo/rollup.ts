import { rebuildRollup } from "../../relayer/rollup/rebuild.ts";
import type { Wallet } from "../../sdk/chains/chain.ts";
import { connect } from "../../sdk/chains/connect.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import { memoryJournal } from "../../sdk/client/journal.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { failure } from "../../sdk/errors.ts";
import { prepareAction } from "../../sdk/modules/perform.ts";
import { RollupAccount } from "../../sdk/rollup/account.ts";
import { lockOf } from "../../sdk/rollup/keys.ts";
import { leaveRollup } from "../../sdk/rollup/leave.ts";
import type { OperationStatus } from "../../sdk/rollup/shapes.ts";
import { tokenBalance } from "../../sdk/tokens/balance.ts";
import { describeTokens, lookUp } from "../../sdk/tokens/resolve.ts";
import { poll } from "../../sdk/waiting/poll.ts";
import type { Stage } from "./stage.ts";
import type { Story } from "./story.ts";

const CENT = 10_000n;
const tUSD = (whole: number): bigint => BigInt(whole) * 100n * CENT;
/** So that the story need not wait. A real rollup's is days. */
const DELAY_SECONDS = 3;

interface User {
  name: string;
  wallet: Wallet;
  account: RollupAccount;
  /** What its wallet should hold once it has left. */
  due: bigint;
}

export const rollupStory: Story = async (stage) => {
  const { client, info } = stage;
  const chain = connect(info, info.rpcUrl);
  const [token, secret] = [lookUp(chain, "tUSD").address, randomSalt()];
  const keyId = info.circuits?.rollup?.keyId;
  if (!keyId) throw failure("unknown_circuit", `${info.name} has no key for the rollup's circuit`);
  const olga = await stage.actor("Olga, the operator,");
  const terms = { token, keyId, lock: lockOf(secret), minDeposit: tUSD(1), delay: DELAY_SECONDS };
  const { rollupId } = await stage.show(client.send(olga, "rollup/open", terms));

  async function join(name: string, amount: bigint): Promise<User> {
    const wallet = await stage.actor(name);
    const [account, due] = [
      await RollupAccount.connect(client, wallet, rollupId, { keys: memoryJournal() }),
      await tokenBalance(chain, token, wallet.address),
    ];
    await stage.show(account.deposit(amount));
    return { name, wallet, account, due };
  }
  async function transfer(from: User, to: User, amount: bigint): Promise<OperationStatus> {
    const accepted = await from.account.transfer({ to: to.wallet.address, amount, fee: CENT });
    from.due -= amount + CENT;
    to.due += amount;
    stage.say(
      `${from.name} signs ${describeTokens(chain, token, amount)} over to ${to.name}, for a fee of 0.01: ${accepted.status}`,
    );
    return accepted;
  }

  const [alice, bob] = [await join("Alice", tUSD(100)), await join("Bob", tUSD(20))];
  await client.request(`rollup/${rollupId}/start`, { secret, minFee: CENT });
  stage.say("Olga has the relayer sequence it");
  await transfer(alice, bob, tUSD(30));
  await transfer(bob, alice, tUSD(45));
  await transfer(alice, alice, tUSD(1));
  await stage.refused("More than Bob has left", "insufficient_balance", transfer(bob, alice, tUSD(5)));
  const withdrawal = await alice.account.withdraw({ amount: tUSD(10), fee: CENT });
  alice.due -= CENT;
  stage.say("Alice signs a withdrawal of 10 tUSD. The relayer now proves two batches, which takes a while");
  await alice.account.waitUntilFinal(withdrawal);
  for (const { sequence, hash, operations } of (await client.read("rollup/batches", { rollupId })).items.reverse())
    await stage.showHash(`Batch ${sequence}: ${operations.map(({ kind }) => kind).join(", ")}`, hash);
  await stage.show(client.send(alice.wallet, "rollup/claim", { rollupId }));
  await stage.show(client.send(olga, "rollup/collect", { rollupId }));
  await stage.show(client.send(olga, "rollup/claim-entry-fees", { rollupId }));

  await client.request(`rollup/${rollupId}/stop`, { secret });
  stage.say("The sequencer goes away");
  await getOut(stage, rollupId, [alice, bob, await join("Carol", tUSD(7))]);
};

/** Everything here goes through the chain's node, and nothing through the relayer. */
async function getOut(stage: Stage, rollupId: string, users: [User, ...User[]]): Promise<void> {
  const { info } = stage;
  const [chain, { wallet }] = [connect(info, info.rpcUrl), users[0]];
  const fields = { from: wallet.address, rollupId };
  const send = ({ transactions }: { transactions: Parameters<typeof sendAll>[2] }): Promise<unknown> =>
    stage.show(sendAll(chain, wallet, transactions).then((sent) => ({ transactions: sent })));
  await send(await prepareAction(chain, "rollup/force-exit", fields));
  const freeze = await poll(120_000, ["not_overdue"], () => prepareAction(chain, "rollup/freeze", fields));
  if (!freeze) throw failure("timeout", "the chain's clock did not reach the rollup's deadline");
  stage.say("Neither Carol's deposit nor Alice's exit is in a batch by the deadline");
  await send(freeze);

  const replica = await rebuildRollup(info, info.rpcUrl, rollupId);
  const [tree, { token }] = [replica.tree(), replica.rollup];
  stage.say("Every balance is rebuilt from the chain's events alone, and adds up to the chain's root");
  for (const { name, wallet, due } of users) {
    await stage.show(leaveRollup(chain, wallet, rollupId, tree).then((transactions) => ({ transactions })));
    const has = await tokenBalance(chain, token, wallet.address);
    if (has !== due) throw new Error(`${name} has ${has}, and is due ${due}`);
    stage.say(`${name}'s wallet has ${describeTokens(chain, token, has)}, which is exactly what is due`);
  }
}
