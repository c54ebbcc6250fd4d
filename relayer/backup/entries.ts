// What a backup holds, in this order: a header, the files, the database's schema, and its tables.
import { z } from "zod";

export const BACKUP_VERSION = 1;

/** Below a folder, on every system: no root, no drive, no step up. */
export function isPlainPath(path: string): boolean {
  return !/^[a-z]:/i.test(path) && path.split("/").every((name) => !/^\.{0,2}$|[\\\0]/.test(name));
}

const plainPath = z.string().refine(isPlainPath, "must stay inside the folder that it is restored to");

export const entrySchema = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("header"),
    formatVersion: z.literal(BACKUP_VERSION),
    /** The configuration file, and the data folder if it was below that file's folder. */
    config: plainPath.optional(),
    dataDir: plainPath.optional(),
    /** As the configuration file spells them. */
    settings: z.object({ databaseUrl: z.string().optional(), secret: z.string().optional() }),
    /** The relayer's, newest first. */
    secrets: z.array(z.string()),
  }),
  /** Its parts are its bytes. */
  z.object({ kind: z.literal("file"), root: z.enum(["home", "data"]), path: plainPath }),
  z.object({ kind: z.literal("database"), schema: z.int().min(1), takenAt: z.iso.datetime() }),
  /**
   * Each of its parts is a JSON list of rows, and each row a list of PostgreSQL's texts. If the table has a `bytea`
   * column, a part has one row, with that value's length in its place, and the next parts are its bytes.
   */
  z.object({
    kind: z.literal("table"),
    name: z.string(),
    columns: z.array(z.string()),
    /** The last number that each identity column has given out. */
    counters: z.record(z.string(), z.string().regex(/^\d+$/)),
  }),
]);

export type Entry<Kind = string> = Extract<z.infer<typeof entrySchema>, { kind: Kind }>;

export type Parts = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
export type WriteEntry = (entry: Entry, parts?: Parts) => Promise<void>;
export type Entries = AsyncGenerator<{ entry: Entry; parts: AsyncIterable<Buffer> }, void>;
