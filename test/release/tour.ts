// The usual actions of every module, each in the same state every time.
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { draftPolicyAnswer } from "../../sdk/policy/answer.ts";
import { readPolicy } from "../../sdk/policy/validate.ts";
import { commitMessage, signAsValidator } from "../../sdk/state-root/messages.ts";
import { ADULT, disclosing, Office } from "../credential/office.ts";
import { Market } from "../orderbook/market.ts";
import { loan } from "../policy/policies.ts";
import { INPUTS } from "../relayer/policy/rig.ts";
import { forgeableKey, Rig } from "../rollup/rig.ts";
import { newValidators } from "../state-root/tracks.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { HOUR, newLockId, Vaults } from "../support/vaults.ts";

const STOPS = {
  async verifier({ client }, alice) {
    const { key, prove } = trapdoorKey(1);
    const { keyId } = await client.send(alice, "verifier/register", { key });
    const record = (input) => ({ proof: prove([input], `${input}`), publicInputs: [input] });
    await client.send(alice, "verifier/record", { keyId, ...record(1n) });
    await client.send(alice, "verifier/record-batch", { keyId, records: [2n, 3n].map(record) });
    await client.send(alice, "verifier/set-name", { keyId, name: `n${keyId.slice(2, 12)}` });
  },

  async vault(on, alice, bob) {
    const vaults = new Vaults(on);
    const lock = { owner: alice.address, lockId: newLockId() };
    await vaults.send(alice, "deposit", { amount: 1000 });
    await vaults.send(alice, "deposit", { amount: 1000 });
    await vaults.send(alice, "transfer", { amount: 10, to: bob.address });
    await vaults.send(alice, "withdraw", { amount: 10 });
    await vaults.send(alice, "approve-operator", { operator: bob.address, limit: 100 });
    await vaults.send(bob, "lock", { ...lock, amount: 50, deadline: (await on.now()) + HOUR });
    await vaults.send(bob, "settle", { ...lock, amount: 10, to: bob.address });
    const session = { sessionKey: bob.address, actions: ["transfer"], recipients: [bob.address] };
    await vaults.send(alice, "grant-session", { ...session, limit: 10, expiresAt: (await on.now()) + HOUR });
  },

  async orderbook(on, alice, bob) {
    const market = new Market(on);
    const offer = await market.offer(alice);
    await market.fill(bob, await market.reserve(bob, offer));
    await market.cancel(alice, offer);
  },

  async stateRoot({ client, manifest }, alice) {
    const { keys, validators } = newValidators(3);
    const { trackId } = await client.send(alice, "state-root/open", { root: 1, validators, threshold: 2 });
    const step = { trackId, sequence: 1, newRoot: 2n, data: 3n };
    const signatures = keys
      .slice(1)
      .map((it) => signAsValidator(it, commitMessage(manifest, { ...step, oldRoot: 1n })));
    await client.send(alice, "state-root/commit-signed", { ...step, signatures });
  },

  async rollup(on, alice, bob) {
    const rig = await Rig.open(on, alice, forgeableKey());
    const holder = await rig.join(bob, 100n);
    await rig.apply(...holder.entries);
    await rig.apply(rig.signed("withdraw", holder, holder, 10n, { fee: 1n }));
    await rig.send(bob, "claim");
  },

  async credential(on, alice) {
    const office = await Office.open(on);
    await office.revoke(1n);
    const requestId = await office.ask({ conditions: [ADULT, ...disclosing("address.country")], scope: "vote" });
    await on.client.send(alice, "credential/submit", await office.answer(requestId, alice));
  },

  async policy({ client, chain }, alice) {
    const { key, prove } = trapdoorKey(9);
    const { keyId } = await client.send(alice, "verifier/register", { key });
    const { requestId } = await client.send(alice, "policy/set-request", { policy: loan(), keyId });
    const answering = { requestId, account: alice.address, inputs: INPUTS };
    const { answer, publicInputs } = await draftPolicyAnswer(chain, readPolicy(loan()), keyId, answering);
    const proof = prove(publicInputs.map(BigInt));
    await client.send(alice, "credential/submit", { requestId, answer: { ...answer, proof } });
  },
};

/** Gives what each action's last transaction cost. */
export async function tour(on): Promise<Record<string, number>> {
  // On the EVM, the first of a token in a contract costs more, as does a key's first rollup.
  const first = await on.actor();
  await new Vaults(on).send(first, "deposit", { amount: 1 });
  await new Market(on).offer(first);
  await (await Rig.open(on, first, forgeableKey())).join(first, 10n);

  const costs = {};
  for (const [stop, visit] of Object.entries(STOPS)) {
    const client = new RelayerClient(on.url).network(on.name);
    const send = client.send.bind(client);
    client.send = async (wallet, action, fields) => {
      const result = await send(wallet, action, fields);
      const name = `${stop}: ${action}`;
      costs[name in costs ? `${name}, again` : name] = result.transactions.at(-1).cost.units;
      return result;
    };
    await visit(Object.assign(Object.create(on), { client }), await on.actor(), await on.actor());
  }
  return costs;
}
