import { expect } from "chai";
import { ProofrailError } from "../../sdk/errors.ts";

/** Expects a promise to reject, or a function to throw, with this code. Gives the error. */
export async function refused(attempt, code, message = /./) {
  let error;
  try {
    await (typeof attempt === "function" ? attempt() : attempt);
  } catch (thrown) {
    error = thrown;
  }
  if (error === undefined) expect.fail(`expected ${code}, but it succeeded`);
  if (!(error instanceof ProofrailError)) throw error;
  expect(error.code, error.message).to.equal(code);
  expect(error.message).to.match(message);
  return error;
}
