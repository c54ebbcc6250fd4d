import { setImmediate } from "node:timers/promises";
import { type Arena, BATCH, type Group, type Pointer, SCALAR } from "./arena.ts";

const SCALAR_BITS = 254;

/**
 * Multiplies the group's generator by `count` scalars, and returns the affine points. The scalars are used up.
 *
 * One window of bits at a time, it tabulates every digit's multiple and adds the right one to each result.
 * A partial result is always a smaller multiple than the one added to it, and their sum is below the group's
 * order, so the two are never equal or opposite: the plain chord formula is enough.
 */
export async function generatorMultiples(
  arena: Arena,
  group: Group,
  scalars: Pointer,
  count: number,
): Promise<Pointer> {
  const { size } = group;
  const live: number[] = [];
  for (let index = 0; index < count; index++) {
    const scalar = scalars + index * SCALAR;
    arena.fr.fromMontgomery(scalar, scalar);
    if (!arena.fr.isZero(scalar)) live.push(index);
  }
  const width = windowWidth(live.length);
  const results = arena.allocate(count * size);
  const table = arena.allocate((2 ** width + 1) * size);
  const jacobian = arena.allocate(1.5 * size);
  const { add, flush } = batchAdder(arena, group);
  const bytes = arena.bytes();
  const view = new DataView(bytes.buffer);
  const entry = (digit: number): Pointer => table + digit * size;

  bytes.set(group.generator, entry(1));
  for (let bit = 0; bit < SCALAR_BITS; bit += width) {
    const digits = 2 ** Math.min(width, SCALAR_BITS - bit);
    for (let power = 1; power < digits; power *= 2) {
      for (let low = 1; low < power; low++) add(entry(low), entry(power), entry(power + low));
      flush();
      group.doubleAffine(entry(power), jacobian);
      group.toAffine(jacobian, entry(2 * power));
    }
    for (const index of live) {
      const digit = (view.getUint32(scalars + index * SCALAR + (bit >> 3), true) >>> (bit & 7)) & (digits - 1);
      if (digit === 0) continue;
      const result = results + index * size;
      // No point of these groups has y = 0, so that marks a result with nothing in it yet.
      if (group.field.isZero(result + size / 2)) bytes.copyWithin(result, entry(digit), entry(digit + 1));
      else add(result, entry(digit), result);
    }
    flush();
    bytes.copyWithin(entry(1), entry(digits), entry(digits + 1));
    // Signals and timers get their turn.
    await setImmediate();
  }
  return results;
}

/** The width that needs the fewest additions, counting those that build the tables. */
function windowWidth(count: number): number {
  const additions = (width: number): number => Math.ceil(SCALAR_BITS / width) * (2 ** width + count);
  let best = 4;
  for (let width = 5; width <= 17; width++) if (additions(width) < additions(best)) best = width;
  return best;
}

interface BatchAdder {
  /** Queues `sum = p + q`, for finite points with different x. `sum` may be `p`. */
  add(p: Pointer, q: Pointer, sum: Pointer): void;
  flush(): void;
}

/** Affine additions that share one field inversion: about half the multiplications of Jacobian ones. */
function batchAdder(arena: Arena, { field, size }: Group): BatchAdder {
  const { sub, mul, square, batchInverse } = field;
  const y = size / 2;
  const runs = arena.allocate(BATCH * y);
  const inverses = arena.allocate(BATCH * y);
  const slope = arena.allocate(y);
  const scratch = arena.allocate(y);
  // Which table entry goes to which result spells out a scalar, so the queue too is kept in the arena.
  const queueAt = arena.allocate(BATCH * 12);
  const queue = new Uint32Array(arena.bytes().buffer, queueAt, BATCH * 3);
  let queued = 0;

  const flush = (): void => {
    if (queued > 0) batchInverse(runs, y, queued, inverses, y);
    for (let i = 0; i < queued; i++) {
      const p = queue[3 * i] as Pointer;
      const q = queue[3 * i + 1] as Pointer;
      const sum = queue[3 * i + 2] as Pointer;
      sub(q + y, p + y, slope);
      mul(slope, inverses + i * y, slope);
      square(slope, scratch);
      sub(scratch, p, scratch);
      sub(scratch, q, sum);
      sub(q, sum, scratch);
      mul(scratch, slope, scratch);
      sub(scratch, q + y, sum + y);
    }
    queued = 0;
  };
  const add = (p: Pointer, q: Pointer, sum: Pointer): void => {
    sub(q, p, runs + queued * y);
    queue[3 * queued] = p;
    queue[3 * queued + 1] = q;
    queue[3 * queued + 2] = sum;
    if (++queued === BATCH) flush();
  };
  return { add, flush };
}
