import { failure } from "../errors.ts";

/** The most public inputs that any key may have here. The `verifier` module takes fewer: see `MAX_PUBLIC_INPUTS`. */
export const MAX_KEY_INPUTS = 1024;

/** For a key, a proof or a list of inputs, in any format. */
export const MAX_SOURCE_BYTES = 16 * 2 ** 20;

/** The largest key, written as a list of its bytes, has about a quarter of this. */
export const MAX_SOURCE_VALUES = 2 ** 18;

/** Called before any point or value is decoded, so that a long list costs nothing. */
export function checkInputLimit(count: number): void {
  if (count > MAX_KEY_INPUTS) {
    throw failure("too_many_inputs", `there are ${count} public inputs; the limit is ${MAX_KEY_INPUTS}`);
  }
}
