// What lenders and borrowers sign for a bureau.
import { type CredentialKey, signDocument, signerOf } from "proofrail";
import { z } from "zod";

const name = z.string().min(1).max(128);
/** In cents of one currency. */
const amount = z.int().min(0).max(1e13);

const about = {
  formatVersion: z.literal(1),
  /** The lender's own. A bureau counts each once. */
  eventId: name,
  /** The did:key of the borrower's credential key. */
  borrower: name,
  /** Unix seconds. */
  at: z.int().min(0),
};

export const eventSchema = z.discriminatedUnion("kind", [
  z.strictObject({ ...about, kind: z.literal("repayment"), isOnTime: z.boolean() }),
  z.strictObject({ ...about, kind: z.literal("liquidation") }),
  z.strictObject({ ...about, kind: z.literal("usage"), used: amount, limit: amount.min(1) }),
  z.strictObject({ ...about, kind: z.literal("debt"), overdue: amount }),
]);
export type CreditEvent = z.infer<typeof eventSchema>;

export const applicationSchema = z.strictObject({ holderKey: z.string().regex(/^\d{1,77}$/), nonce: z.uuid() });

/** @param bureau Its DID. No other bureau takes the event. */
export function signEvent(lender: CredentialKey, bureau: string, event: CreditEvent): object {
  return signDocument(lender, event, { proofPurpose: "assertionMethod", domain: bureau });
}

/** Ties the key that proves to the DID that the events are about. */
export function signApplication(borrower: CredentialKey, bureau: string): object {
  const application = { holderKey: borrower.holder.holderKey, nonce: crypto.randomUUID() };
  return signDocument(borrower, application, { proofPurpose: "authentication", domain: bureau });
}

const envelope = z.looseObject({
  proof: z.looseObject({
    domain: z.string(),
    created: z.iso.datetime(),
    verificationMethod: z.string(),
    proofValue: z.string().max(100),
  }),
});

export function readSigned<T>(
  schema: z.ZodType<T>,
  json: unknown,
  bureau: string,
): { signer: string; content: T; signedAt: number } {
  const { proof, ...rest } = envelope.parse(json);
  const [content, signer] = [schema.parse(rest), signerOf(json as Parameters<typeof signerOf>[0])];
  if (!signer) throw new Error("the signature does not hold");
  if (proof.domain !== bureau) throw new Error("it was signed for another bureau");
  return { signer, content, signedAt: Date.parse(proof.created) };
}
