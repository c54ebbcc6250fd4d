import { type Stats, statSync } from "node:fs";
import { basename, dirname } from "node:path";
import { Option } from "commander";
import { refuseUnfinishedCeremony } from "../host/circuit-folder.ts";
import { readFileUpTo } from "../host/files.ts";
import { within } from "../sdk/errors.ts";
import { checkNotOtherBytes } from "../sdk/groth16/formats/other-files.ts";
import { choose, FORMATS, type Format, readFormat } from "../sdk/groth16/formats/reading.ts";
import { recogniseKey } from "../sdk/groth16/formats/recognise.ts";
import { allocateSections, readSections } from "../sdk/groth16/formats/sections.ts";
import { isZkey } from "../sdk/groth16/formats/source.ts";
import { ZKEY } from "../sdk/groth16/formats/zkey.ts";
import { checkKey, type VerificationKey } from "../sdk/groth16/key.ts";
import { MAX_KEY_INPUTS, MAX_SOURCE_BYTES } from "../sdk/groth16/limits.ts";
import { inspectFile, openFile } from "../toolchain/ceremony/section-file.ts";

const HEADER = 12;
/** The points of the most inputs that a key may have. A longer section belongs to a key that is refused. */
const MAX_SECTION_BYTES = 64 * (MAX_KEY_INPUTS + 1);

export function formatOption(): Option {
  const description = `the tool to assume for a file that can be read in two ways: ${FORMATS.join(", ")}`;
  return new Option("--format <tool>", description).argParser((value) => within("--format", () => readFormat(value)));
}

/** Reads a key, a proof or public inputs through `read`. Every error names the file. */
export function readProofFile<T>(path: string, read: (bytes: Uint8Array) => T): T {
  const head = headOf(path);
  // A circuit's other files can be far over the limit, and their size is not what is wrong with them.
  if (head?.isLarge) within(path, () => checkNotOtherBytes(head.bytes));
  const bytes = head && isZkey(head.bytes) ? keySections(path) : readFileUpTo(path, MAX_SOURCE_BYTES);
  return within(path, () => read(bytes));
}

export function readKeyFile(path: string, format?: Format): VerificationKey {
  // Of a ceremony's folder, or of its contributions: a key from before the beacon is not one to deploy.
  const folder = dirname(path);
  refuseUnfinishedCeremony(basename(folder) === "contributions" ? dirname(folder) : folder);
  return readProofFile(path, (bytes) => checkKey(choose(recogniseKey(bytes), format).key));
}

/** A .zkey can have gigabytes. This gives one with only the sections of its verification key. */
function keySections(path: string): Uint8Array {
  const kept = inspectFile(path, "zkey", "invalid_key", ({ lengthOf, read }) =>
    [ZKEY.protocol, ZKEY.header, ZKEY.ic].map((id) =>
      lengthOf(id) ? read(id).subarray(0, MAX_SECTION_BYTES) : new Uint8Array(),
    ),
  );
  const lengths = kept.map(({ length }) => length);
  const zkey = allocateSections("zkey", lengths);
  for (const [id, body] of readSections(zkey, "zkey")) body.set(kept[id - 1] as Uint8Array);
  return zkey;
}

function headOf(path: string): { bytes: Uint8Array; isLarge: boolean } | undefined {
  let stats: Stats;
  try {
    stats = statSync(path);
  } catch {
    return undefined;
  }
  // Opening a pipe would use it up.
  if (!stats.isFile()) return undefined;
  const file = openFile(path);
  try {
    return { bytes: file.read(0, HEADER), isLarge: stats.size > MAX_SOURCE_BYTES };
  } finally {
    file.close();
  }
}
