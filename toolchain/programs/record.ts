import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { z } from "zod";
import { readJsonFile, writeJsonFile } from "../../host/files.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { isRecord } from "../../sdk/parsing/json.ts";
import { ROUTE_NAMES, type RouteName } from "./routes.ts";

export const RECORD_PATH = "programs/bin/toolchain.json";
const FORMAT = 1;

/** By module: the runs of a binary that copy its `identityOf`, each as its offset, its offset there, and its length. */
export type Places = Record<string, [at: number, from: number, length: number][]>;

/** How a committed binary was made. */
export interface Provenance {
  route: RouteName;
  compilers: Record<string, string>;
  sha256: string;
  /** `idlDigest` of the IDL that was written with it. */
  idl?: string;
  /** For a module's program. */
  places?: Places;
}

/** By the binary's path. */
export type BuildRecord = Record<string, Provenance>;

/** Hundreds of runs, which JSON would print a number to a line. */
const runs = z.codec(z.string().regex(/^\d+:\d+:\d+( \d+:\d+:\d+)*$/), z.array(z.tuple([z.int(), z.int(), z.int()])), {
  decode: (text) => text.split(" ").map((run) => run.split(":").map(Number) as Places[string][number]),
  encode: (list) => list.map((run) => run.join(":")).join(" "),
});

const binaries = z.record(
  z.string(),
  z.object({
    route: z.enum(ROUTE_NAMES),
    compilers: z.record(z.string(), z.string()),
    sha256: z.hash("sha256"),
    idl: z.hash("sha256").optional(),
    places: z.record(z.string(), runs).optional(),
  }),
);

export function sha256(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex");
}

export function readRecord(path: string): BuildRecord {
  if (!existsSync(path)) return {};
  return readJsonFile(path, (json) => {
    const file = isRecord(json) ? json : {};
    if (file.format !== FORMAT) {
      throw failure("unsupported_version", `has format ${quote(file.format)}, and this version reads ${FORMAT}`);
    }
    const { data, error } = binaries.safeParse(file.binaries);
    if (data) return data;
    throw failure(
      "invalid_config",
      error.issues.map(({ path, message }) => `${path.join(".")}: ${message}`).join("; "),
    );
  });
}

export function writeRecord(path: string, record: BuildRecord): void {
  const sorted = Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1));
  writeJsonFile(path, { format: FORMAT, binaries: binaries.encode(Object.fromEntries(sorted)) });
}
