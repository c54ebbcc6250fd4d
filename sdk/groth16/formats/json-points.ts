import { failure } from "../../errors.ts";
import { isRecord } from "../../parsing/json.ts";
import { checkInputLimit } from "../limits.ts";
import type { KeyPoints, Proof } from "../points.ts";
import { type G1, readG1, readG2 } from "../points.ts";
import { member } from "./members.ts";

type Named = readonly [name: string, value: unknown];

/** Each G2 coordinate has its real half first. */
export function keyFromJson([alpha, beta, gamma, delta, [name, list]]: [Named, Named, Named, Named, Named]): KeyPoints {
  const g1 = ([place, value]: Named): G1 => readG1(asLists(value), place, "invalid_key");
  const g2 = ([place, value]: Named): KeyPoints["beta"] => readG2(asLists(value), place, "invalid_key");
  if (!Array.isArray(list) || list.length === 0) throw failure("invalid_key", `${name}: expected a list of points`);
  checkInputLimit(list.length - 1);
  const ic = (): G1[] => list.map((point, i) => g1([`${name}[${i}]`, point]));
  return { alpha: g1(alpha), beta: g2(beta), gamma: g2(gamma), delta: g2(delta), ic: ic() };
}

/** Takes the names of A, B and C. Each coordinate of B has its real half first. */
export function proofFromJson(json: unknown, a: string, b: string, c: string): Proof {
  return {
    a: readG1(asLists(member(json, a)), a, "malformed_proof"),
    b: readG2(asLists(member(json, b)), b, "malformed_proof"),
    c: readG1(asLists(member(json, c)), c, "malformed_proof"),
  };
}

/** `{ x, y }` as `[x, y]`, with each `{ A0, A1 }` or `{ c0, c1 }` in it as a pair. */
function asLists(point: unknown): unknown {
  if (!isRecord(point)) return point;
  const coordinates = ["x", "y", "z"].map((name) => member(point, name));
  return coordinates
    .slice(0, coordinates[2] === undefined ? 2 : 3)
    .map((it) => (isRecord(it) ? [member(it, "a0", "c0"), member(it, "a1", "c1")] : it));
}
