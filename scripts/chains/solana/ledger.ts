import { createHash } from "node:crypto";
import { Keypair } from "@solana/web3.js";
import { AccountStore, NO_ACCOUNT, type ReadAccount, type Writes } from "./account-store.ts";
import { type ChainState, execute } from "./execute.ts";
import { History } from "./history.ts";
import type { Journal, JournalBlock } from "./journal.ts";
import { type ProgramFile, programAccounts } from "./programs.ts";
import { Runtime } from "./runtime.ts";
import { BLOCKHASH_LIFETIME, FINALITY_SLOTS, GENESIS_SLOT, Timeline } from "./timeline.ts";
import { type Transaction, unitPrice } from "./transaction.ts";

/** Nine million SOL: nearly all there is, and below 2^53. */
const FAUCET_LAMPORTS = 9e15;

/** The chain itself: its state, the transactions that wait for a block, and the making of blocks. */
export class Ledger implements ChainState {
  readonly accounts = new AccountStore();
  readonly history = new History();
  readonly timeline: Timeline;
  readonly runtime: Runtime;
  readonly faucet: Keypair;
  readonly #journal: Journal;
  readonly #slotMs: number;
  #waiting: Transaction[] = [];
  #clockOffset = 0;
  /** What this start has erased, until the journal has it. */
  #erased: Writes;

  /** Replays the journal, without writing to it. All that it holds is finalized from the start. */
  constructor(journal: Journal, programs: ProgramFile[], slotMs: number) {
    this.#journal = journal;
    this.#slotMs = slotMs;
    this.timeline = new Timeline(journal.genesisHash);
    this.runtime = new Runtime(this.timeline);
    this.faucet = Keypair.fromSeed(createHash("sha256").update(`faucet ${journal.genesisHash}`).digest());
    this.accounts.writeFinalized(this.runtime.genesis);
    this.accounts.writeFinalized(new Map([[`${this.faucet.publicKey}`, { ...NO_ACCOUNT, lamports: FAUCET_LAMPORTS }]]));

    let reached = GENESIS_SLOT + BLOCKHASH_LIFETIME;
    for (const block of journal.replay()) {
      this.timeline.advance(block.slot, block.time);
      this.accounts.writeFinalized(block.writes);
      for (const landed of block.transactions) this.history.add(landed);
      this.#clockOffset = block.clockOffset;
      // Empty slots leave no record. Going on as if the chain had never stopped repeats none of them.
      reached = block.slot + Math.max(0, Math.ceil((Date.now() - block.wallMs) / block.slotMs));
    }
    const stale = programs.flatMap((program) => this.#staleAccounts(program, programs));
    this.#erased = new Map(stale.map((address) => [address, null]));
    this.accounts.writeFinalized(this.#erased);
    for (const program of programs) this.accounts.writeFinalized(programAccounts(this.runtime, program));
    this.timeline.advance(reached + 1, this.#now());
    this.timeline.advance(reached + 1 + FINALITY_SLOTS, this.#now());
  }

  accountsAt(slot: number): ReadAccount {
    const read = this.accounts.at(slot);
    return (address) => (this.runtime.sysvars.has(address) ? this.runtime.sysvar(address, slot) : read(address));
  }

  submit(transaction: Transaction): void {
    this.#waiting.push(transaction);
  }

  /** Runs to its end before any request is served, so no client sees a block that the journal lacks. */
  makeBlock(): void {
    const slot = this.timeline.tip + 1;
    this.timeline.advance(slot, this.#now());
    this.accounts.finalize(this.timeline.slotAt("finalized"));
    if (this.#waiting.length === 0) return;

    const queue = this.#waiting.map((transaction) => ({ transaction, unitPrice: unitPrice(transaction.message) }));
    this.#waiting = [];
    const block = this.#emptyBlock();
    this.accounts.write(slot, block.writes);
    for (const { transaction, unitPrice } of queue.sort((a, b) => b.unitPrice - a.unitPrice)) {
      const { keys, result, effect } = execute(this, transaction, { slot, simulated: false, verifySignatures: true });
      if (!keys || !effect) continue;
      const { signature, messageHash, wire } = transaction;
      const place = { slot, index: block.transactions.length, blockTime: block.time };
      const outcome = { keys, unitPrice, result, balances: effect.balances() };
      const landed = { signature, messageHash, wire: wire.toString("base64"), ...place, ...outcome };
      for (const [address, account] of effect.writes) block.writes.set(address, account);
      block.transactions.push(landed);
      this.history.add(landed);
    }
    if (block.transactions.length > 0) this.#journal.append(block);
  }

  /** Journals the present slot and clock. */
  mark(): void {
    this.#journal.append({ ...this.#emptyBlock(), writes: this.#erased });
    this.#erased = new Map();
  }

  /** Takes effect from the next block. Returns the whole offset from the wall clock, in seconds. */
  advanceClock(seconds: number): number {
    this.#clockOffset += seconds;
    this.mark();
    return this.#clockOffset;
  }

  /** Never another program's, whose books would then be wrong. */
  #staleAccounts({ id, emptyOf }: ProgramFile, programs: ProgramFile[]): string[] {
    if (!emptyOf) return [];
    const { tip } = this.timeline;
    const made = emptyOf
      .flatMap((signature) => this.history.find(signature, tip) ?? [])
      .flatMap(({ keys, balances }) => keys.all.filter((_, i) => !balances.preBalances[i] && balances.postBalances[i]));
    const isPlain = (address: string): boolean =>
      !programs.some((it) => it.id === this.accounts.at(tip)(address)?.owner);
    return [...this.accounts.ownedBy(id, tip).map(([address]) => address), ...made.filter(isPlain)];
  }

  #now(): number {
    return Math.floor(Date.now() / 1000) + this.#clockOffset;
  }

  #emptyBlock(): JournalBlock {
    const slot = this.timeline.tip;
    const clock = { time: this.timeline.timeAt(slot), clockOffset: this.#clockOffset, wallMs: Date.now() };
    return { slot, ...clock, slotMs: this.#slotMs, transactions: [], writes: new Map() };
  }
}
