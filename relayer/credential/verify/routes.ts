import { z } from "zod";
import { listOf } from "../../../sdk/client/api.ts";
import { cursorField, limitField, pageOf } from "../../../sdk/client/paging.ts";
import { challengeSchema } from "../../../sdk/credential/challenge.ts";
import { errors } from "../../../sdk/credential/errors.ts";
import { auditSchema, verificationSchema, verifySchema } from "../../../sdk/credential/verification.ts";
import { refusal } from "../../../sdk/modules/module.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import { requireCredentials } from "../../access/caller.ts";
import type { RelayerContext } from "../../context.ts";
import { where } from "../../database/conditions.ts";
import type { Route } from "../../http/route.ts";
import { challengeInput, makeChallenge } from "./challenges.ts";
import { credentialVerifier } from "./verifier.ts";

const byId = z.object({ verificationId: z.uuid("expected a verification's id") });
const paging = z.strictObject({ cursor: cursorField(/^\d{1,15}$/), limit: limitField });

export function verificationRoutes(context: RelayerContext): Route[] {
  const [{ database }, verify] = [context, credentialVerifier(context)];
  const shared = { tag: "credentials", scope: "verify" } as const;
  return [
    {
      ...shared,
      method: "post",
      path: "/v1/credentials/challenges",
      operationId: "makeCredentialChallenge",
      summary: "As a verifier, make a challenge for a holder to answer once, with a proof or a presentation",
      input: challengeInput,
      output: challengeSchema,
      handle: ({ body, caller }) => makeChallenge(context, caller, body),
    },
    {
      ...shared,
      method: "post",
      path: "/v1/credentials/verify",
      operationId: "verifyCredential",
      summary: "Verify a proof, a credential or a presentation. What is not valid gets a 200 with `valid: false`",
      input: verifySchema,
      output: verificationSchema,
      handle: ({ body, caller }) => verify(parseFields(verifySchema, body), caller),
    },
    {
      ...shared,
      method: "get",
      path: "/v1/credentials/verifications",
      operationId: "listCredentialVerifications",
      summary: "The caller's verifications, newest first, without their claims",
      input: paging,
      output: listOf(auditSchema),
      async handle({ query, caller }) {
        // Anonymous callers cannot be told apart, so one could list another's.
        requireCredentials(caller);
        const { cursor, limit } = parseFields(paging, query);
        const { clause, params } = where(["caller = ?", caller.id], ["position < ?", cursor]);
        const text = `select position, record from credential_verifications ${clause} order by position desc limit ${limit + 1}`;
        const rows = await database.query<{ position: number; record: string }>(text, params);
        const page = pageOf(rows, limit, ({ position }) => `${position}`);
        return { ...page, items: page.items.map(({ record }) => JSON.parse(record)) };
      },
    },
    {
      ...shared,
      method: "get",
      path: "/v1/credentials/verifications/{verificationId}",
      operationId: "getCredentialVerification",
      summary: "One of the caller's verifications, without its claims",
      input: byId,
      output: auditSchema,
      async handle({ params, caller }) {
        const text = "select record from credential_verifications where (id, caller) = ($1, $2)";
        const [row] = await database.query<{ record: string }>(text, [
          parseFields(byId, params).verificationId,
          caller.id,
        ]);
        if (!row) throw refusal(errors, "unknown_verification");
        return JSON.parse(row.record);
      },
    },
  ];
}
