// A rollup's accounts as its operator keeps them, with no chain.
import { randomBytes } from "node:crypto";
import { publicKeyOf, sign } from "../../sdk/crypto/eddsa.ts";
import { batchInput } from "../../sdk/rollup/batch.ts";
import { accountKeyOf } from "../../sdk/rollup/keys.ts";
import { operationMessage } from "../../sdk/rollup/operation.ts";
import { AccountTree } from "../../sdk/rollup/tree.ts";
import { DEPTH, SIZE } from "./small.ts";

export const SECRET = 777n;

export function newHolder(account) {
  const secret = randomBytes(32);
  return { account, secret, key: accountKeyOf(publicKeyOf(secret)) };
}

const entry = (kind, { account }, amount = 0n) => ({ kind, account, to: 0, amount, fee: 0n });
export const opening = (holder) => ({ ...entry("open", holder), key: holder.key });
export const rekey = (holder) => ({ ...entry("rekey", holder), key: holder.key });
export const deposit = (holder, amount) => entry("deposit", holder, amount);
export const exit = (holder, amount) => entry("exit", holder, amount);

export class Books {
  constructor(rollupId, { batchSize = SIZE, depth = DEPTH, accounts = [] } = {}) {
    Object.assign(this, { rollupId, batchSize, depth, accounts, sequence: 0 });
  }

  get tree() {
    return new AccountTree(this.depth, this.accounts);
  }

  /** `changes` are made before it is signed. */
  signed(kind, from, to, amount, { signer = from, rollupId = this.rollupId, ...changes } = {}) {
    const { nonce = 0, epoch = 0 } = this.accounts[from.account] ?? {};
    const life = { nonce, epoch, lastSequence: this.sequence + 300 };
    const operation = { kind, account: from.account, to: to.account, amount, fee: 0n, ...life, ...changes };
    const signature = sign(signer.secret, operationMessage(rollupId, operation));
    return { ...operation, publicKey: publicKeyOf(signer.secret), signature };
  }

  /** The next batch, which `adopt` makes the books' own. */
  plan(lines, tree = this.tree) {
    const sequence = this.sequence + 1;
    const input = batchInput(tree, { ...this, sequence }, SECRET, lines);
    const operations = lines.map(({ kind, account, to, amount, fee }) => ({ kind, account, to, amount, fee }));
    const fields = { rollupId: this.rollupId, sequence, newRoot: input.newRoot, operations };
    const count = Math.max(this.accounts.length, ...lines.map(({ account }) => account + 1));
    const accounts = Array.from({ length: count }, (_, i) => tree.get(i));
    return { input, fields, adopt: () => Object.assign(this, { accounts, sequence }) };
  }
}
