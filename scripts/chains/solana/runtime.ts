import bs58 from "bs58";
import type { Account as SvmAccount } from "litesvm/dist/internal.js";
import { type Account, NO_ACCOUNT, type ReadAccount, type Writes } from "./account-store.ts";
import { svm } from "./litesvm.ts";
import { programDataAddress, UPGRADEABLE_LOADER } from "./loader.ts";
import { type RunResult, readRunResult } from "./run-result.ts";
import { SLOTS_PER_EPOCH, type Timeline } from "./timeline.ts";

/** Every account of a current cluster is rent-exempt, which this epoch stands for. */
export const RENT_EXEMPT_EPOCH: bigint = 2n ** 64n - 1n;

export const SYSVAR_OWNER = "Sysvar1111111111111111111111111111111111111";

/** The rate of Agave's test validator, which is above LiteSVM's own. */
const RENT_LAMPORTS_PER_BYTE = 6960n;
const LOG_LIMIT_BYTES = 10_000n;
const SLOT_HASHES_KEPT = 512;
const GENESIS_OWNERS = [
  "NativeLoader1111111111111111111111111111111",
  "BPFLoader1111111111111111111111111111111111",
  "BPFLoader2111111111111111111111111111111111",
  UPGRADEABLE_LOADER,
  "Feature111111111111111111111111111111111111",
  "TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA",
  "TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb",
];

/**
 * LiteSVM as a pure function. It only ever simulates, on accounts that are loaded into it first, so one instance
 * runs a transaction against the state of any slot.
 */
export class Runtime {
  /** The built-in programs, the active features and the wrapped-SOL mints. */
  readonly genesis: Writes = new Map();
  readonly sysvars: ReadonlySet<string>;
  readonly #svm = new svm.LiteSvm();
  readonly #loaded: Writes = new Map();
  readonly #compiledFrom: Writes = new Map();
  readonly #timeline: Timeline;
  readonly #blockhashes = new Map<number, string>();
  #slot = -1;

  constructor(timeline: Timeline) {
    this.#timeline = timeline;
    const epoch = BigInt(SLOTS_PER_EPOCH);
    this.#svm.setBlockhashCheck(false);
    this.#svm.setTransactionHistory(0n);
    this.#svm.setLogBytesLimit(LOG_LIMIT_BYTES);
    this.#svm.setRent(new svm.Rent(RENT_LAMPORTS_PER_BYTE, 1, 50));
    this.#svm.setEpochSchedule(new svm.EpochSchedule(epoch, epoch, false, 0n, 0n));
    this.#svm.withNativeMints();
    this.sysvars = new Set(
      this.#svm.getProgramAccounts(bs58.decode(SYSVAR_OWNER)).map((each) => bs58.encode(each.address)),
    );
    for (const owner of GENESIS_OWNERS) {
      for (const entry of this.#svm.getProgramAccounts(bs58.decode(owner))) {
        const [address, account] = [bs58.encode(entry.address), fromSvm(entry.account())];
        const isMint = owner.startsWith("Token");
        this.#loaded.set(address, account);
        this.genesis.set(address, isMint ? { ...account, lamports: this.rentExemption(account.data.length) } : account);
      }
    }
  }

  rentExemption(bytes: number): number {
    return Number(this.#svm.minimumBalanceForRentExemption(BigInt(bytes)));
  }

  /** Sysvars follow from the slot, so the account store does not hold them. */
  sysvar(address: string, slot: number): Account | null {
    this.#enter(slot);
    const account = this.#svm.getAccount(bs58.decode(address));
    return account && fromSvm(account);
  }

  /** Returns false for a program whose code is missing or invalid, which is then loaded as not executable. */
  load(address: string, read: ReadAccount): boolean {
    if (this.sysvars.has(address)) return true;
    const account = read(address);
    const code = programDataAddress(account);
    if (code !== undefined) {
      this.#put(code, read(code));
      // An upgrade changes only the code's account, but LiteSVM compiles when the program's own account is set.
      if (this.#compiledFrom.get(address) !== read(code)) this.#loaded.delete(address);
      this.#compiledFrom.set(address, read(code));
    }
    try {
      this.#put(address, account);
      return true;
    } catch {
      this.#put(address, account && { ...account, executable: false });
      return false;
    }
  }

  run(wire: Uint8Array, slot: number, verifySignatures: boolean): { result: RunResult; writes: Writes } {
    this.#enter(slot);
    this.#svm.setSigverify(verifySignatures);
    const outcome = this.#svm.simulateVersionedTransaction(wire);
    const writes: Writes = new Map();
    for (const entry of "postAccounts" in outcome ? outcome.postAccounts() : []) {
      const account = fromSvm(entry.account());
      writes.set(bs58.encode(entry.address), account.lamports > 0 ? account : null);
    }
    return { result: readRunResult(outcome), writes };
  }

  #put(address: string, account: Account | null): void {
    if (this.#loaded.get(address) === account) return;
    const { lamports, data, owner, executable } = account ?? NO_ACCOUNT;
    const native = new svm.Account(BigInt(lamports), data, bs58.decode(owner), executable, RENT_EXEMPT_EPOCH);
    this.#svm.setAccount(bs58.decode(address), native);
    this.#loaded.set(address, account);
  }

  #enter(slot: number): void {
    if (slot === this.#slot) return;
    this.#slot = slot;
    const epoch = Math.floor(slot / SLOTS_PER_EPOCH);
    const [began, now] = [this.#timeline.timeAt(epoch * SLOTS_PER_EPOCH), this.#timeline.timeAt(slot)];
    this.#svm.setClock(new svm.Clock(BigInt(slot), BigInt(began), BigInt(epoch), BigInt(epoch + 1), BigInt(now)));

    if (this.#blockhashes.size > 8 * SLOT_HASHES_KEPT) this.#blockhashes.clear();
    const hashes = Array.from({ length: SLOT_HASHES_KEPT }, (_, age) => {
      const earlier = slot - 1 - age;
      const hash = this.#blockhashes.get(earlier) ?? this.#timeline.blockhashAt(earlier);
      this.#blockhashes.set(earlier, hash);
      return { slot: BigInt(earlier), hash };
    });
    this.#svm.setSlotHashes(hashes);
  }
}

function fromSvm(account: SvmAccount): Account {
  return {
    lamports: Number(account.lamports()),
    owner: bs58.encode(account.owner()),
    executable: account.executable(),
    data: Buffer.from(account.data()),
  };
}
