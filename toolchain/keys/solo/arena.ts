import type { Bn128 } from "ffjavascript";

/** A byte offset in an arena. */
export type Pointer = number;

/** Bytes in an element of the scalar field. */
export const SCALAR = 32;

/** Elements are in Montgomery form. The result comes last, and may be one of the operands. */
export interface Field {
  one(result: Pointer): void;
  add(a: Pointer, b: Pointer, result: Pointer): void;
  sub(a: Pointer, b: Pointer, result: Pointer): void;
  mul(a: Pointer, b: Pointer, result: Pointer): void;
  square(a: Pointer, result: Pointer): void;
  inverse(a: Pointer, result: Pointer): void;
  toMontgomery(a: Pointer, result: Pointer): void;
  fromMontgomery(a: Pointer, result: Pointer): void;
  isZero(a: Pointer): number;
  /** The one exception: its input and result must not overlap. */
  batchInverse(input: Pointer, inputStep: number, count: number, result: Pointer, resultStep: number): void;
}

export interface Group {
  field: Field;
  /** Bytes in an affine point: x, then y. All zero is infinity. */
  size: number;
  generator: Uint8Array;
  /** The result is Jacobian: three coordinates. */
  doubleAffine(point: Pointer, result: Pointer): void;
  toAffine(point: Pointer, result: Pointer): void;
}

/** BN254's arithmetic over a memory of its own. Secrets stay inside it, where they can be wiped: a bigint cannot. */
export interface Arena {
  fr: Field;
  g1: Group;
  g2: Group;
  /** Zeroed, and never freed. */
  allocate(length: number): Pointer;
  /** All of the memory. The view is good until the next allocation. */
  bytes(): Uint8Array;
  store(content: Uint8Array): Pointer;
  /** Generates the subgroup of order `size`, a power of two: the same root as snarkjs' prover takes. */
  rootOfUnity(size: number): Pointer;
}

/** The most elements in one `batchInverse`, which borrows memory past the last allocation. */
export const BATCH = 1024;

const PAGE = 2 ** 16;
/** Enough for the module's own constants. */
const INITIAL_PAGES = 25;
const BORROWED = 64 * (BATCH + 1);

let curve: Promise<Bn128> | undefined;

/** Runs `work` in a fresh arena, and overwrites the arena with zeros however it ends. */
export async function withArena<T>(work: (arena: Arena) => Promise<T>): Promise<T> {
  curve ??= import("ffjavascript").then(({ buildBn128 }) => buildBn128(true));
  const { tm, Fr, G1, G2 } = await curve;
  const memory = new WebAssembly.Memory({ initial: INITIAL_PAGES });
  const { instance } = await WebAssembly.instantiate(tm.code, { env: { memory } });
  const functions = <Shape>(prefix: string): Shape => {
    const own = Object.entries(instance.exports).filter(([name]) => name.startsWith(prefix));
    return Object.fromEntries(own.map(([name, run]) => [name.slice(prefix.length), run])) as Shape;
  };
  const bytes = (): Uint8Array => new Uint8Array(memory.buffer);
  const allocate = (length: number): Pointer => {
    // The module keeps the start of free memory in its first word.
    const free = new Uint32Array(memory.buffer, 0, 1);
    const start = Math.ceil((free[0] as number) / 8) * 8;
    free[0] = start + length;
    const lacking = start + length + BORROWED - memory.buffer.byteLength;
    if (lacking > 0) memory.grow(Math.ceil(lacking / PAGE));
    bytes().fill(0, start, start + length);
    return start;
  };
  const store = (content: Uint8Array): Pointer => {
    const pointer = allocate(content.length);
    bytes().set(content, pointer);
    return pointer;
  };
  try {
    return await work({
      fr: functions<Field>("frm_"),
      g1: { ...functions<Group>("g1m_"), field: functions<Field>("f1m_"), size: 64, generator: G1.gAffine },
      g2: { ...functions<Group>("g2m_"), field: functions<Field>("f2m_"), size: 128, generator: G2.gAffine },
      allocate,
      bytes,
      store,
      rootOfUnity: (size) => store(Fr.w[Math.log2(size)] as Uint8Array),
    });
  } finally {
    bytes().fill(0);
  }
}
