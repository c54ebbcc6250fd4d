// A backup's file: age encryption around gzip. Inside, each entry is a frame of JSON, its parts, and an empty frame.
// age authenticates every byte and the end, so a file that was cut off or changed cannot be read through.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createReadStream, createWriteStream, renameSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { constants, createGunzip, createGzip } from "node:zlib";
import { Decrypter, Encrypter } from "age-encryption";
import { describeFileError, makeFolder, syncPath } from "../../host/files.ts";
import { frame, jsonFrame, readFrames } from "../../host/frames.ts";
import { failure, type ProofrailError, within } from "../../sdk/errors.ts";
import { checkFormatVersion } from "../../sdk/parsing/format-version.ts";
import { parseJson } from "../../sdk/parsing/json.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { BACKUP_VERSION, type Entries, type Entry, entrySchema, type WriteEntry } from "./entries.ts";

const AGE_START = "age-encryption.org/v1\n-> scrypt ";
/** More than the header of a file with a passphrase. */
const HEADER_BYTES = 512;
const CHUNK_BYTES = 2 ** 16;

export interface Archive {
  file: string;
  passphrase: string;
  signal?: AbortSignal;
  /** scrypt's cost, as a power of two. By default age's. */
  workFactor?: number;
}

export function damaged(file: string): ProofrailError {
  return failure("invalid_backup", `${file}: is cut off or damaged; use another copy, or an earlier backup`);
}

/** It asks its source for a chunk only when one is wanted. */
const webStreamOf = (source: Readable): ReadableStream<Uint8Array> =>
  Readable.toWeb(source, { strategy: { highWaterMark: 1 } }) as ReadableStream<Uint8Array>;

/** Node's web streams can be iterated, which the DOM's types do not say. */
const chunksOf = (stream: ReadableStream): AsyncIterable<Uint8Array> => stream as unknown as AsyncIterable<Uint8Array>;

/** The file appears whole or not at all, and only its owner can read it. */
export async function writeArchive<T>(
  { file, passphrase, signal, workFactor }: Archive,
  fill: (write: WriteEntry) => Promise<T>,
): Promise<T> {
  const unwritable = (error: unknown): never => {
    throw failure("unwritable_file", `${file}: ${describeFileError(error)}`);
  };
  const [encrypter, draft] = [new Encrypter(), `${file}.${randomUUID()}.tmp`];
  encrypter.setPassphrase(passphrase);
  if (workFactor) encrypter.setScryptWorkFactor(workFactor);
  const gzip = createGzip({ level: constants.Z_BEST_SPEED, chunkSize: CHUNK_BYTES });
  const encrypted = await encrypter.encrypt(webStreamOf(gzip));
  async function save(): Promise<void> {
    makeFolder(dirname(file));
    await pipeline(chunksOf(encrypted), createWriteStream(draft, { flags: "wx", mode: 0o600 }));
    syncPath(draft);
    renameSync(draft, file);
    syncPath(dirname(file));
  }
  const saving = save().catch((error) => {
    gzip.destroy(error);
    rmSync(draft, { force: true });
    throw error;
  });
  const saved = saving.catch(unwritable);
  saved.catch(() => {});

  async function put(bytes: Buffer): Promise<void> {
    signal?.throwIfAborted();
    if (gzip.destroyed) await saved;
    if (!gzip.write(bytes)) await once(gzip, "drain").catch(() => saved);
  }
  try {
    const result = await fill(async (entry, parts = []) => {
      await put(jsonFrame(entry));
      for await (const part of parts) if (part.length > 0) await put(frame(part));
      await put(frame(Buffer.alloc(0)));
    });
    gzip.end();
    await saved;
    return result;
  } catch (error) {
    gzip.destroy(error as Error);
    await saved.catch(() => {});
    throw error;
  }
}

/** Gives what reads the entries from the start. Each entry's parts must be read before the next entry, or not at all. */
export async function openArchive({ file, passphrase, signal }: Archive): Promise<() => Entries> {
  const fileKey = await unlock(file, passphrase);
  const decrypter = new Decrypter();
  decrypter.addIdentity({ unwrapFileKey: () => fileKey });

  async function* frames(): AsyncGenerator<Buffer, void> {
    const [source, gunzip] = [createReadStream(file), createGunzip({ chunkSize: CHUNK_BYTES })];
    try {
      const reading = pipeline(chunksOf(await decrypter.decrypt(webStreamOf(source))), gunzip);
      reading.catch(() => {});
      yield* readFrames(gunzip);
      await reading;
    } catch {
      throw damaged(file);
    } finally {
      source.destroy();
    }
  }

  return async function* entries() {
    const source = frames();
    for await (const json of source) {
      let hasEnded = false;
      const parts = async function* (): AsyncGenerator<Buffer, void> {
        while (!hasEnded) {
          signal?.throwIfAborted();
          const { value } = await source.next();
          if (!value) throw damaged(file);
          hasEnded = value.length === 0;
          if (!hasEnded) yield value;
        }
      };
      yield { entry: within(file, () => readEntry(json)), parts: parts() };
      for await (const _unread of parts());
    }
  };
}

function readEntry(bytes: Buffer): Entry {
  const json = parseJson(bytes);
  checkFormatVersion(json, "the backup", BACKUP_VERSION);
  return parseFields(entrySchema, json, "invalid_backup");
}

async function unlock(file: string, passphrase: string): Promise<Uint8Array> {
  const header = await buffer(createReadStream(file, { end: HEADER_BYTES })).catch((error) => {
    throw failure("unreadable_file", `${file}: ${describeFileError(error)}`);
  });
  if (!AGE_START.startsWith(header.toString("latin1", 0, AGE_START.length)))
    throw failure("invalid_backup", `${file}: is not a file that proofrail backup wrote`);
  const decrypter = new Decrypter();
  decrypter.addPassphrase(passphrase);
  // age turns to the next identity only if the header is in order, and the passphrase does not open it.
  const wrong = failure("invalid_backup", `${file}: the passphrase is wrong, or the file's start is damaged`);
  decrypter.addIdentity({ unwrapFileKey: () => Promise.reject(wrong) });
  return decrypter.decryptHeader(header).catch((error) => Promise.reject(error === wrong ? wrong : damaged(file)));
}
