import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { describeFileError } from "../../../host/files.ts";
import { failure, type ProofrailError } from "../../../sdk/errors.ts";
import type { CircuitDescription } from "../../../sdk/proving/manifest.ts";
import { findPtauFault } from "../snarkjs.ts";
import type { PtauHeader } from "./header.ts";
import { lookalikeOf, powerNeeded, publishedAs, publishedFor } from "./published.ts";

export type Progress = (line: string) => void;

export interface HashedPtau extends PtauHeader {
  /** BLAKE2b-512, as `b2sum` prints it. */
  hash: string;
  /** The published file that it is. */
  published?: string;
}

/** What the commands say of a file. */
export interface PtauSummary {
  power: number;
  hash: string;
  contributions: number;
  /** Its name in the published table, or null if it is not there. */
  published: string | null;
}

export async function hashPtau(header: PtauHeader, onProgress?: Progress): Promise<HashedPtau> {
  const { path, power } = header;
  onProgress?.(`Hashing ${path}`);
  const [blake2b, sha256] = [createHash("blake2b512"), createHash("sha256")];
  try {
    for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 }))
      for (const hasher of [blake2b, sha256]) hasher.update(chunk);
  } catch (error) {
    throw failure("unreadable_file", `${path}: ${describeFileError(error)}`);
  }
  const hash = blake2b.digest("hex");
  const [published, lookalike] = [publishedAs({ power, hash, sha256: sha256.digest("hex") }), lookalikeOf(header)];
  // Verifying a damaged download would take as long as verifying the whole ceremony that it was cut from.
  if (lookalike?.isKnown && !published) {
    const cause = `has the header of ${lookalike.name} but not its published hash`;
    throw failure("invalid_ptau", `${path}: ${cause}, so it is damaged or altered; download it again`);
  }
  return { ...header, hash, published };
}

/** Hashes of the files that this process has verified, so that a second attempt or circuit does not wait for it again. */
const verified = new Set<string>();

export function tooSmall({ path, power }: PtauHeader, circuit: CircuitDescription, mend = ""): ProofrailError {
  const needed = powerNeeded(circuit);
  const published = `power ${needed}, as in ${publishedFor(needed)}`;
  const unlisted = `power ${needed + 1} in a file that is not a published one`;
  const why = "snarkjs cannot fully verify such a file's last points, and one planted there would let its author forge";
  const message = `${path}: has power ${power}, and ${circuit.name} needs ${published}, or ${unlisted}: ${why}`;
  return failure("ptau_too_small", message + mend, { powerNeeded: needed });
}

/**
 * A published file is known by its hash. Any other is verified point by point, and needs a power to spare:
 * `powersoftau verify` leaves out one combination of the top block of section 12, and a circuit of the file's own
 * power takes its H points from that block.
 */
export async function checkPtau(ptau: HashedPtau, circuit: CircuitDescription, onProgress?: Progress): Promise<void> {
  if (ptau.published) return;
  if (ptau.power <= powerNeeded(circuit)) throw tooSmall(ptau, circuit);
  if (verified.has(ptau.hash)) return;
  const { path, ceremonyPower } = ptau;
  const lookalike = lookalikeOf(ptau);
  if (lookalike)
    onProgress?.(
      `No hash of ${lookalike.name} is known, so a mainnet refuses it; it takes ${publishedFor(ptau.power)}`,
    );
  const warning = ceremonyPower > 20 ? `, which can take hours for a ceremony of power ${ceremonyPower}` : "";
  onProgress?.(`${path} is not in the published table: verifying it in full${warning}`);
  const fault = await findPtauFault(path);
  if (fault) throw failure("invalid_ptau", `${path}: does not verify, so it is damaged or altered (snarkjs: ${fault})`);
  verified.add(ptau.hash);
}

export function summarizePtau(ptau: HashedPtau): PtauSummary {
  const { power, hash, contributions } = ptau;
  return { power, hash, contributions, published: ptau.published ?? null };
}
