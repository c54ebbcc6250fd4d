import { failure, type ProofrailError } from "../errors.ts";

export function unexpected(difference: string): ProofrailError {
  const message = `what the relayer prepared is not what was asked for, so nothing was signed: ${difference}`;
  return failure("unexpected_transaction", message);
}
