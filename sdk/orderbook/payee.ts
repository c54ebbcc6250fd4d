import { poseidon4 } from "poseidon-lite/poseidon4";
import { z } from "zod";
import { domainTag, hashToField } from "../crypto/field.ts";
import { failure } from "../errors.ts";
import { fieldElement, parseFields } from "../parsing/schema.ts";

const DOMAIN = domainTag("proofrail/payee/v1");

const line = z
  .string()
  .max(200)
  .regex(/^[^\p{C}]*$/u, "must be one line, with no hidden characters");

export const payeeSchema = z.strictObject({
  // A look-alike would be paid as the real one, and then no receipt would match the commitment.
  account: line
    .regex(/\S/, "is empty")
    .regex(/^[ -~]*$/, "must be plain ASCII")
    .describe("As the provider reports a payment's recipient: an IBAN, a handle"),
  name: line.default("").describe("Whatever else a payer must type, such as the holder's name"),
  salt: fieldElement("Random, and new for each order").refine(
    (salt) => salt >> 100n !== 0n,
    "is too small to hide the account; draw 31 random bytes",
  ),
});

/** What opens an order's commitment. */
export type Payee = z.input<typeof payeeSchema>;

const hashText = (purpose: string, text: string): bigint => hashToField(`proofrail/payee-${purpose}/v1\0${text}`);

/** Only spaces and ASCII case are ignored: any wider folding would let a look-alike account pass for the seller's. */
export function foldAccount(account: string): string {
  return account.replaceAll(" ", "").replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

export function accountHash(account: string): bigint {
  const folded = foldAccount(account);
  if (folded === "") throw failure("invalid_request", "the account is empty");
  return hashText("account", folded);
}

/** The circuit's three private inputs for a payee. */
export function payeeSignals(payee: Payee): { account: bigint; name: bigint; salt: bigint } {
  const { account, name, salt } = parseFields(payeeSchema, payee);
  return { account: accountHash(account), name: hashText("name", name), salt };
}

/** An order's `payee`. */
export function payeeCommitment(payee: Payee): bigint {
  const { account, name, salt } = payeeSignals(payee);
  return poseidon4([DOMAIN, account, name, salt]);
}
