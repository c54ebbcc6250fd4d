// An account's secret is drawn at random and stays on the device. One that came from a wallet's signature would be
// anyone's who could ask for that signature. Losing it costs one entry: the wallet queues a new key.
import { z } from "zod";
import { type Journal, type JournalEntry, journalEntry, usualStorage } from "../client/journal.ts";
import { fromHex, toHex } from "../crypto/bytes.ts";
import { publicKeyOf } from "../crypto/eddsa.ts";
import { accountKeyOf } from "./keys.ts";

/** Each secret has an entry of its own, by its key. So none is ever overwritten, whichever one the chain ends up with. */
export class Keyring {
  readonly #storage: Journal;

  constructor(storage: Journal = usualStorage("keys")) {
    this.#storage = storage;
  }

  /** Stores a new secret, and gives its key. */
  draw(): bigint {
    const secret = crypto.getRandomValues(new Uint8Array(32));
    const key = accountKeyOf(publicKeyOf(secret));
    this.#entry(key).save(toHex(secret));
    return key;
  }

  secretOf(key: bigint): Uint8Array | undefined {
    const stored = this.#entry(key).load();
    return stored === undefined ? undefined : fromHex(stored);
  }

  #entry(key: bigint): JournalEntry<string> {
    return journalEntry(
      this.#storage,
      `rollup-key/${key}`,
      z.string().regex(/^0x[\da-f]{64}$/, "must be 32 bytes of hex"),
    );
  }
}
