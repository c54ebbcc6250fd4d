import { expect } from "chai";
import { keyIdOf } from "../../sdk/groth16/key.ts";
import { prove } from "../../sdk/proving/prove.ts";
import { rollupAddress, tokenAccounts } from "../../sdk/rollup/accounts.ts";
import { lockOf } from "../../sdk/rollup/keys.ts";
import { tokenBalance } from "../../sdk/tokens/balance.ts";
import { resolveMint } from "../../sdk/tokens/resolve.ts";
import { tokenAmount } from "../../sdk/tokens/spl.ts";
import { refused } from "../support/refusal.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { Books, deposit, newHolder, opening, rekey, SECRET } from "./books.ts";
import { DEPTH, lightCircuit, SIZE, smallCircuit } from "./small.ts";

export const DELAY = 3600;
/** Not a round number, so that no other payment can pass for it. */
export const ENTRY_FEE = 10_007n;
const registered = new Set();
const trapdoors = {};

export async function register(on, wallet, key, keyId) {
  if (!registered.has(`${on.rpcUrl} ${keyId}`)) await on.client.send(wallet, "verifier/register", { key });
  registered.add(`${on.rpcUrl} ${keyId}`);
  return keyId;
}

export function keyOf(circuit) {
  const proofOf = async (input) => (await prove(circuit, input)).proof;
  return { key: circuit.key, keyId: circuit.manifest.keyId, batchSize: SIZE, proofOf };
}

/** The circuit, with its proofs. */
export const soundKey = async () => keyOf(await smallCircuit());

/** For batches that must be valid, where their proofs are not what is tested. */
export const lightKey = async () => keyOf(await lightCircuit());

/** A key whose secrets were kept, so anything can be proved: for what the contracts must hold by themselves. */
export function forgeableKey(batchSize = 4) {
  trapdoors[batchSize] ??= trapdoorKey(5 + batchSize, `rollup ${batchSize}`);
  const { key, points, prove } = trapdoors[batchSize];
  const proofOf = ({ domain, lock, sequence, oldRoot, newRoot, operations }) =>
    prove([domain, lock, sequence, oldRoot, newRoot, ...operations]);
  return { key, keyId: keyIdOf(points), batchSize, proofOf };
}

/** A rollup on a chain, sequenced by the test. */
export class Rig extends Books {
  holders = [];

  static async open(on, operator, { key, keyId, batchSize, proofOf }, changes = {}) {
    await register(on, operator, key, keyId);
    const token = on.manifest.tokens[0].address;
    const usual = { minDeposit: 10, delay: DELAY, depth: DEPTH, entryFee: ENTRY_FEE };
    const terms = { token, keyId, lock: lockOf(SECRET), ...usual, ...changes };
    const { rollupId } = await on.client.send(operator, "rollup/open", terms);
    return Object.assign(new Rig(rollupId, { batchSize, depth: terms.depth }), { on, operator, terms, proofOf });
  }

  async send(wallet, action, fields) {
    const { keyId, depth } = this.terms;
    const { transactions } = await this.on.client.send(wallet, `rollup/${action}`, {
      rollupId: this.rollupId,
      ...(action === "deposit" && { keyId, depth }),
      ...fields,
    });
    return transactions.at(-1);
  }

  /** Gives the holder, with the two entries that wait for it. */
  async join(wallet, amount) {
    const holder = { ...newHolder(this.holders.length), wallet };
    await this.send(wallet, "deposit", { amount, key: holder.key });
    this.holders.push(holder);
    return { ...holder, entries: [opening(holder), deposit(holder, amount)] };
  }

  /** Gives the holder with its new key, and the entry that waits for that. */
  async replaceKey({ account, wallet }) {
    const holder = { ...newHolder(account), wallet };
    await this.send(wallet, "replace-key", { key: holder.key });
    return { ...holder, entry: rekey(holder) };
  }

  async prove(lines) {
    const batch = this.plan(lines);
    return { ...batch, fields: { ...batch.fields, proof: await this.proofOf(batch.input) } };
  }

  submit(fields) {
    return this.send(this.operator, "submit", fields);
  }

  async apply(...lines) {
    const { fields, adopt } = await this.prove(lines);
    const sent = await this.submit(fields);
    adopt();
    return { ...sent, fields };
  }

  async freeze() {
    await this.on.advanceTime(DELAY);
    return this.send(this.operator, "freeze");
  }

  leaving({ account }) {
    const { nonce, balance } = this.tree.get(account);
    return { nonce, balance, siblings: this.tree.siblings(account) };
  }

  state() {
    return this.on.client.read("rollup/state", { rollupId: this.rollupId });
  }

  member({ wallet }) {
    return this.on.client.read("rollup/member", { rollupId: this.rollupId, owner: wallet.address });
  }

  inWallet({ address }) {
    return tokenBalance(this.on.chain, this.terms.token, address);
  }

  async expectPaid(wallet, action, amount, { to = wallet } = {}) {
    const before = await this.inWallet(to);
    await this.send(wallet, action, { to: to.address });
    expect((await this.inWallet(to)) - before).to.equal(amount);
  }

  /** In wei or lamports. On EVM, for every rollup. */
  coinsHeld() {
    const { chain } = this.on;
    return chain.balance(
      chain.match({ evm: (evm) => evm.contract("rollup").address, solana: (it) => rollupAddress(it, this.rollupId) }),
    );
  }

  async expectEntryFees(wallet, entries) {
    if (entries === 0) return refused(this.send(wallet, "claim-entry-fees"), "nothing_to_claim");
    const before = await this.on.chain.balance(wallet.address);
    const { cost, events } = await this.send(wallet, "claim-entry-fees");
    const due = BigInt(entries) * ENTRY_FEE;
    expect((await this.on.chain.balance(wallet.address)) + BigInt(cost.fee) - before).to.equal(due);
    expect(events.map(({ name, fields }) => [name, fields.amount])).to.deep.equal([["EntryFeesClaimed", `${due}`]]);
  }

  /** On EVM, for every rollup of the token. */
  tokensHeld() {
    return this.on.chain.match({
      evm: (chain) => this.inWallet(chain.contract("rollup")),
      solana: async (chain) => {
        const { escrow } = tokenAccounts(chain, this.rollupId, await resolveMint(chain, this.terms.token));
        return tokenAmount((await chain.account(escrow)).data);
      },
    });
  }
}
