import { expect } from "chai";
import { packOperation } from "../../sdk/rollup/operation.ts";
import { AccountTree } from "../../sdk/rollup/tree.ts";
import { Books, deposit, exit, newHolder, opening, rekey } from "../rollup/books.ts";
import { fromAnotherTree, rollupForge, wrappingTree } from "../rollup/forgeries.ts";

const ID = `0x${"5a".repeat(32)}`;
const MOST = 2n ** 112n - 1n;

describe("the rollup circuit's constraints", () => {
  const [alice, bob, rich, nobody] = [0, 1, 2, 3].map(newHolder);
  const accounts = [
    { key: alice.key, epoch: 3, nonce: 5, balance: 100n },
    { key: bob.key, epoch: 0, nonce: 0, balance: 20n },
    { key: rich.key, epoch: 0, nonce: 2 ** 32 - 1, balance: MOST },
  ];
  const books = Object.assign(new Books(ID, { accounts }), { sequence: 6 });
  const renewed = newHolder(0);
  const pay = (amount, changes) => books.signed("transfer", alice, bob, amount, changes);
  const inputOf = (...lines) => books.plan(lines, wrappingTree(books)).input;
  let forge;

  before(async () => {
    forge = await rollupForge();
  });

  const HONEST = {
    "only padding": () => inputOf(),
    "an opening and its deposit": () => inputOf(opening(nobody), deposit(nobody, MOST)),
    "an exit": () => inputOf(exit(bob, 20n)),
    "two transfers that empty an account": () => inputOf(pay(60n, { fee: 1n }), pay(38n, { fee: 1n, nonce: 6 })),
    "an operation in its last batch": () => inputOf(pay(1n, { lastSequence: 7 })),
    "a new key, and what it signs": () => inputOf(rekey(renewed), pay(1n, { signer: renewed, epoch: 4 })),
    "a withdrawal to another": () => inputOf(books.signed("withdraw", alice, bob, 99n, { fee: 1n })),
    "spending what the batch brought in": () => inputOf(pay(100n), books.signed("transfer", bob, alice, 120n)),
  };
  for (const [name, input] of Object.entries(HONEST))
    it(`hold for ${name}`, async () => expect(await forge.broken(input())).to.equal(0));

  it("leave no public input free, and no other wire but the inverse in a test of zero that finds zero", async () => {
    // For each operation: its kind, and two in circomlib's signature.
    const wires = await forge.freeWires(HONEST["two transfers that empty an account"]());
    expect(wires).to.have.length(6);
    for (const input of Object.values(HONEST)) expect(Math.min(...(await forge.freeWires(input())))).to.be.above(7);
  });

  it("hold for a transfer to oneself, which costs only its fee", async () => {
    const input = inputOf(books.signed("transfer", alice, alice, 97n, { fee: 3n }));
    expect(await forge.broken(input)).to.equal(0);
    expect(input.newRoot).to.equal(
      new AccountTree(3, accounts.with(0, { ...accounts[0], nonce: 6, balance: 97n })).root,
    );
  });

  /** The recipient's half starts from the sender's old state, as it would in a circuit that read both at once. */
  function selfTransferThatMints() {
    const input = inputOf(books.signed("transfer", alice, alice, 50n));
    const minted = new Books(ID, { accounts: accounts.with(0, { ...accounts[0], balance: 150n }) }).plan([]).input;
    const last = Object.entries(input).filter(([name]) => /^(senders|recipients|\w+Siblings)$/.test(name));
    const rows = Object.fromEntries(last.map(([name, [first]]) => [name, [first, minted[name][1]]]));
    return { ...input, ...rows, recipients: [input.senders[0], minted.recipients[1]], newRoot: minted.newRoot };
  }
  function repacked(line, changes) {
    return { ...inputOf(line), operations: [packOperation(line) + changes, 0n] };
  }

  // Each forgery is consistent but for its guard, so the count shows that nothing else stops it. It is above one
  // where a balance is checked as both the sender's and the recipient's, or the compiler merged the guard into others.
  const FORGED = {
    "an overdraft": [1, () => inputOf(exit(bob, 20n), books.signed("withdraw", bob, alice, 1n, { epoch: 1 }))],
    "a fee that overdraws": [1, () => inputOf(deposit(bob, 1n), pay(100n, { fee: 1n }))],
    "an overdraft to oneself": [2, () => inputOf(deposit(bob, 1n), books.signed("transfer", bob, bob, 22n))],
    "a transfer that overflows": [1, () => inputOf(books.signed("transfer", alice, rich, 1n))],
    "a deposit that overflows": [1, () => inputOf(deposit(rich, 1n))],
    "a nonce that overflows": [1, () => inputOf(books.signed("transfer", rich, bob, 1n))],
    "a balance that is not under the root": [
      1,
      () => fromAnotherTree(books, [pay(900n)], { 0: { balance: 900n } }).input,
    ],
    "a transfer to oneself that mints": [1, selfTransferThatMints],
    "another key's signature": [1, () => inputOf(pay(1n, { signer: bob }))],
    "a used nonce": [2, () => inputOf(pay(1n, { nonce: 4 }))],
    "a nonce too far ahead": [2, () => inputOf(pay(1n, { nonce: 6 }))],
    "a signature for another rollup": [2, () => inputOf(pay(1n, { rollupId: `0x${"5b".repeat(32)}` }))],
    "an operation past its last batch": [1, () => inputOf(pay(1n, { lastSequence: 6 }))],
    "a later last batch than was signed": [2, () => inputOf({ ...pay(1n, { lastSequence: 6 }), lastSequence: 7 })],
    "an earlier epoch's signature": [2, () => inputOf(pay(1n, { epoch: 2 }))],
    "a later epoch's, by a last batch that runs over into it": [
      2,
      () => inputOf({ ...pay(1n, { epoch: 4, lastSequence: 7 }), lastSequence: 2 ** 32 + 7 }),
    ],
    "what was signed before an exit": [2, () => inputOf(exit(bob, 20n), books.signed("transfer", bob, alice, 0n))],
    "what was signed before a new key, though that is the same": [2, () => inputOf(rekey(alice), pay(1n))],
    "the old key's signature after a new one": [1, () => inputOf(rekey(renewed), pay(1n, { epoch: 4 }))],
    "a new key that is not the entry's": [
      1,
      () => ({
        ...inputOf(rekey(renewed), deposit(bob, 1n)),
        newRoot: inputOf(rekey(alice), deposit(bob, 1n)).newRoot,
      }),
    ],
    "another amount than was signed": [2, () => inputOf({ ...pay(1n), amount: 2n })],
    "another fee than was signed": [2, () => inputOf({ ...pay(1n), fee: 2n })],
    "another recipient than was signed": [2, () => inputOf({ ...pay(1n), to: 0 })],
    "a transfer passed off as a withdrawal": [2, () => inputOf({ ...pay(1n), kind: "withdraw" })],
    "a transfer to an account that is not open": [1, () => inputOf(books.signed("transfer", alice, nobody, 1n))],
    "a withdrawal to an account that is not open": [1, () => inputOf(books.signed("withdraw", alice, nobody, 1n))],
    "an exit that leaves some behind": [1, () => inputOf(exit(bob, 19n))],
    "a second key for an open account": [1, () => inputOf(opening({ ...bob, key: 1n }))],
    "a deposit that is not credited": [
      1,
      () => ({ ...inputOf(deposit(bob, 5n), deposit(bob, 5n)), newRoot: inputOf(deposit(bob, 5n)).newRoot }),
    ],
    "an account beyond the tree": [3, () => repacked(deposit(bob, 1n), 8n << 208n)],
    "a kind that there is not": [5, () => ({ ...inputOf(), operations: [7n << 240n, 0n] })],
    "bits above an operation's": [1, () => repacked(deposit(bob, 1n), 1n << 248n)],
    "another secret than the lock's": [1, () => ({ ...inputOf(), secret: 1n })],
  };
  for (const [name, [count, input]] of Object.entries(FORGED))
    it(`refuse ${name}`, async () => expect(await forge.broken(input())).to.equal(count));
});
