import { readFileSync } from "node:fs";
import { z } from "zod";
import { describeFileError } from "../../host/files.ts";
import { failure, type ProofrailError } from "../../sdk/errors.ts";

/** A chain's file: one line of JSON that names the format and its version, then a body. */
export interface StoredFormat<Header> {
  format: string;
  version: number;
  header: z.ZodType<Header>;
}

export function headerLine<Header>({ format, version }: StoredFormat<Header>, header: Header): Buffer {
  return Buffer.from(`${JSON.stringify({ format, version, ...header })}\n`);
}

/** Returns nothing if there is no such file. Never writes. */
export function readStoredFile<Header>(
  path: string,
  { format, version, header }: StoredFormat<Header>,
): { header: Header; body: Buffer; size: number } | undefined {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw failure("unreadable_file", `${path}: ${describeFileError(error)}`);
  }
  const bodyStart = bytes.subarray(0, 4096).indexOf("\n") + 1;
  const first = parseOrNothing(bytes.toString("utf8", 0, bodyStart));
  const stamp = z.object({ format: z.literal(format), version: z.number() }).safeParse(first);
  if (!stamp.success) throw damaged(path, `it does not start as a ${format} file`);
  if (stamp.data.version !== version) {
    const message = `${path}: format version ${stamp.data.version}, but this Proofrail reads version ${version}`;
    throw failure("unsupported_version", message);
  }
  const fields = header.safeParse(first);
  if (!fields.success) throw damaged(path, "its first line is incomplete");
  return { header: fields.data, body: bytes.subarray(bodyStart), size: bytes.length };
}

export function damaged(path: string, cause: string): ProofrailError {
  return failure("unreadable_file", `${path}: damaged, ${cause}. Restore it, or use a new data folder`);
}

function parseOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
