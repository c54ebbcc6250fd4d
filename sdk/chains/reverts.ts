import { failure, type ProofrailError } from "../errors.ts";
import { type Module, refusal } from "../modules/module.ts";
import { snakeCase } from "../parsing/spelling.ts";

/** A contract's or program's named error, as the one code that both chains share. */
export function moduleRevert(module: Module, name: string, details?: unknown): ProofrailError {
  const code = module.errorCodes?.[name] ?? snakeCase(name);
  if (Object.hasOwn(module.errors, code)) return refusal(module.errors, code, details);
  return failure("transaction_failed", `the transaction fails with ${name}`, details);
}
