// Shares a proof's four sums and its transforms among threads. The key stays here, and each thread gets only the
// piece that it is working on.
import { concatBytes } from "@noble/hashes/utils.js";
import { toWords } from "../crypto/bytes.ts";
import { callEngine } from "../engine/engine.ts";
import { coreCount, EngineThread, PARCEL_BYTES } from "../engine/thread.ts";
import { keyInZkey } from "../groth16/formats/zkey.ts";
import { decodeProof, type Proof } from "../groth16/points.ts";
import { type Layout, readLayout } from "./layout.ts";
import type { Prover, Watch } from "./prover.ts";

const [SCALAR_BYTES, G1_BYTES, TERM_BYTES] = [32, 64, 44];
/** A longer piece needs fewer additions for each point, and more memory. So pieces are shorter among many threads. */
const PIECE_POINTS = { most: 2 ** 17, least: 2 ** 14, inAll: 2 ** 18 };
/** A piece is summed in this many shares, so that threads finish together. */
const SHARES = 10;
/** Starting a thread takes about as long as summing this many points. */
const POINTS_FOR_A_THREAD = 2048;

type Letter = "A" | "B" | "C" | "H";

interface Piece {
  letter: Letter;
  points: Uint8Array;
  scalars: Uint8Array;
  sharesLeft: number;
  /** How many threads have taken a copy. */
  holders: number;
}

interface Plan {
  threads: number;
  piecePoints: number;
}

export const wasmProver: Prover = {
  name: "wasm",
  prove(zkey, witness, watch) {
    const { a, h } = readLayout(zkey, witness);
    const threads = Math.min(coreCount(), Math.ceil((a.length + h.length) / G1_BYTES / POINTS_FOR_A_THREAD));
    const piecePoints = Math.max(PIECE_POINTS.least, Math.min(PIECE_POINTS.most, PIECE_POINTS.inAll / threads));
    return proveOnThreads(zkey, witness, watch, { threads, piecePoints });
  },
};

/** The proof is not blinded: the same files always give the same points. */
export async function proveOnThreads(
  zkey: Uint8Array,
  witness: Uint8Array,
  { onProgress, signal }: Watch,
  plan: Plan,
): Promise<Proof> {
  const threads = Array.from({ length: plan.threads }, () => new EngineThread());
  const endAll = (): Promise<unknown> => Promise.all(threads.map((thread) => thread.end()));
  signal?.addEventListener("abort", endAll);
  try {
    return assemble(zkey, await sumAll(readLayout(zkey, witness), threads, plan, onProgress));
  } finally {
    signal?.removeEventListener("abort", endAll);
    await endAll();
  }
}

async function sumAll(
  { terms, a, b, c, h, values }: Layout,
  threads: EngineThread[],
  { piecePoints }: Plan,
  onProgress: Watch["onProgress"],
): Promise<Record<Letter, Uint8Array[]>> {
  const pieces: Piece[] = [];
  const offer = (letter: Letter, points: Uint8Array, scalars: Uint8Array): number =>
    pieces.push(...piecesOf(letter, points, scalars, piecePoints));
  offer("A", a, values);
  offer("B", b, values);
  // The private wires are the last.
  offer("C", c, values.subarray(values.length - (c.length / G1_BYTES) * SCALAR_BYTES));
  const shares: Record<Letter, Uint8Array[]> = { A: [], B: [], C: [], H: [] };
  const all = SHARES * (a.length + b.length + c.length + h.length);
  let done = 0;

  async function sumWhatIsLeft(thread: EngineThread): Promise<void> {
    for (let piece = mostInNeed(pieces); piece; piece = mostInNeed(pieces)) {
      const { letter, points, scalars } = piece;
      // Taken before the copy, so that no thread makes one for nothing.
      let share = --piece.sharesLeft;
      piece.holders++;
      await thread.call("end_job");
      await thread.call("begin_sum", [letter.charCodeAt(0), scalars.length / SCALAR_BYTES], [points, scalars]);
      for (; share >= 0; share = --piece.sharesLeft) {
        shares[letter].push(await thread.call("share_of_sum", [share, SHARES]));
        done += points.length;
        onProgress?.(done / all);
      }
    }
  }

  const [first, ...others] = threads as [EngineThread, ...EngineThread[]];
  let ofQuotient: Uint8Array | undefined;
  const quotient = quotientOn(first, terms, values, h.length / G1_BYTES).then((scalars) => {
    ofQuotient = scalars;
    offer("H", h, scalars);
  });
  await Promise.all([
    quotient.then(() => sumWhatIsLeft(first)),
    ...others.map(async (thread) => {
      await sumWhatIsLeft(thread);
      await quotient;
      await sumWhatIsLeft(thread);
    }),
  ]).finally(() => ofQuotient?.fill(0));
  return shares;
}

async function quotientOn(
  thread: EngineThread,
  terms: Uint8Array,
  values: Uint8Array,
  domain: number,
): Promise<Uint8Array> {
  await thread.call("begin_quotient", [domain], [values]);
  const step = PARCEL_BYTES - (PARCEL_BYTES % TERM_BYTES);
  for (let at = 0; at < terms.length; at += step) await thread.call("add_terms", [], [terms.subarray(at, at + step)]);
  return thread.call("finish_quotient");
}

function piecesOf(letter: Letter, points: Uint8Array, scalars: Uint8Array, most: number): Piece[] {
  const count = scalars.length / SCALAR_BYTES;
  const length = Math.ceil(count / most);
  return Array.from({ length }, (_, i) => {
    const [from, to] = [i, i + 1].map((it) => Math.floor((it * count) / length)) as [number, number];
    const cut = (bytes: Uint8Array): Uint8Array =>
      bytes.subarray(from * (bytes.length / count), to * (bytes.length / count));
    return { letter, points: cut(points), scalars: cut(scalars), sharesLeft: SHARES, holders: 0 };
  });
}

/** The piece that would leave the most work to each of its threads, with one more. */
function mostInNeed(pieces: readonly Piece[]): Piece | undefined {
  const need = ({ points, sharesLeft, holders }: Piece): number => (points.length * sharesLeft) / (holders + 1);
  return pieces.filter(({ sharesLeft }) => sharesLeft > 0).sort((one, other) => need(other) - need(one))[0];
}

function assemble(zkey: Uint8Array, { A, B, C, H }: Record<Letter, Uint8Array[]>): Proof {
  const { alpha, beta } = keyInZkey(zkey);
  const lists = [
    [toWords(alpha), ...A],
    [toWords(beta), ...B],
    [...C, ...H],
  ];
  const counts = lists.map((list) => list.length);
  return decodeProof(callEngine("assemble", counts, concatBytes(...lists.flat())));
}
