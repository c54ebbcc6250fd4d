import { createHash, randomBytes } from "node:crypto";
import { appendFileSync, openSync, truncateSync } from "node:fs";
import bs58 from "bs58";
import { z } from "zod";
import { describeFileError, writeFileAtomically } from "../../../host/files.ts";
import { failure } from "../../../sdk/errors.ts";
import { damaged, headerLine, readStoredFile } from "../stored-file.ts";
import type { Account, Writes } from "./account-store.ts";
import type { Landed } from "./history.ts";

const FORMAT = { format: "proofrail-solana-journal", version: 1, header: z.object({ genesisHash: z.string() }) };
const CHECKSUM_CHARS = 8;

/** A block that changed something, or one at which the chain started or its clock was moved. */
export interface JournalBlock {
  slot: number;
  /** The chain's clock, in Unix seconds. */
  time: number;
  /** Seconds by which the chain's clock is ahead of the wall clock. */
  clockOffset: number;
  /** With `slotMs`, this bounds the slot that the chain can have reached since. */
  wallMs: number;
  slotMs: number;
  transactions: Landed[];
  writes: Writes;
}

type StoredWrite = [string, (Omit<Account, "data"> & { data: string }) | null];

export interface Journal {
  genesisHash: string;
  /** Reads the blocks, oldest first. It must run to its end before the first `append`. */
  replay(): Generator<JournalBlock>;
  append(block: JournalBlock): void;
}

/** After its header, the file has a line for each block: a checksum, a space and JSON. Only `append` writes. */
export function openJournal(path: string): Journal {
  const file = readStoredFile(path, FORMAT);
  const genesisHash = file?.header.genesisHash ?? bs58.encode(randomBytes(32));
  let unread = file?.body ?? Buffer.alloc(0);
  // What follows the last newline is a write that a crash cut short. No client has seen that block.
  const soundSize = file && file.size - unread.length + unread.lastIndexOf("\n") + 1;
  let descriptor: number | undefined;

  return {
    genesisHash,
    *replay() {
      for (let line = 2, end = unread.indexOf("\n"); end >= 0; line++, end = unread.indexOf("\n")) {
        const json = unread.subarray(CHECKSUM_CHARS + 1, end);
        if (unread.toString("latin1", 0, CHECKSUM_CHARS) !== checksum(json)) {
          throw damaged(path, `line ${line} fails its checksum`);
        }
        yield decode(json.toString());
        unread = unread.subarray(end + 1);
      }
      unread = Buffer.alloc(0);
    },
    append(block) {
      if (descriptor === undefined && soundSize === undefined)
        writeFileAtomically(path, headerLine(FORMAT, { genesisHash }));
      const json = encode(block);
      try {
        if (descriptor === undefined) {
          if (soundSize !== undefined) truncateSync(path, soundSize);
          descriptor = openSync(path, "a");
        }
        appendFileSync(descriptor, `${checksum(json)} ${json}\n`);
      } catch (error) {
        throw failure("unwritable_file", `${path}: ${describeFileError(error)}`);
      }
    },
  };
}

function checksum(json: string | Buffer): string {
  return createHash("sha256").update(json).digest("hex").slice(0, CHECKSUM_CHARS);
}

function encode(block: JournalBlock): string {
  const writes = [...block.writes].map(
    ([address, account]): StoredWrite => [address, account && { ...account, data: account.data.toString("base64") }],
  );
  return JSON.stringify({ ...block, writes });
}

function decode(json: string): JournalBlock {
  const block: Omit<JournalBlock, "writes"> & { writes: StoredWrite[] } = JSON.parse(json);
  const writes: Writes = new Map();
  for (const [address, account] of block.writes) {
    writes.set(address, account && { ...account, data: Buffer.from(account.data, "base64") });
  }
  return { ...block, writes };
}
