// A proof's result as a VC-JWT, for a verifier that would rather check a signature. It then trusts this relayer.

import { randomUUID } from "node:crypto";
import { z } from "zod";
import { VC_CONTEXT } from "../../sdk/credential/credential.ts";
import { explained } from "../../sdk/credential/errors.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { failure } from "../../sdk/errors.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import {
  type CredentialStatus,
  credentialStatusSchema,
  type IssuedCredential,
  issuedSchema,
  jwtHashField,
  POLICY_REQUESTS,
} from "../../sdk/policy/api.ts";
import {
  JWT_STATUS_TYPE,
  JWT_TYPE,
  JWT_VERSION,
  jwtHashOf,
  type PolicySubject,
  parseJwt,
} from "../../sdk/policy/jwt.ts";
import { statementIdOf } from "../../sdk/verifier/fields.ts";
import { ANONYMOUS, requireScope } from "../access/caller.ts";
import { noteRevoked } from "../backup/revocations.ts";
import type { RelayerContext } from "../context.ts";
import type { Route, RouteRequest } from "../http/route.ts";
import { findNetwork } from "../network.ts";
import { offThread } from "../workers/run.ts";
import { judgeOwnTask, type OwnProof } from "./judge.ts";
import { publicKeys, signJwt } from "./signing-keys.ts";
import { endingOf, type IssuedRow, type Standing } from "./standing.ts";

const PATH = "/v1/policies/credentials";
/** In seconds. The credential may have expired since the proof was made. */
const MAX_PROOF_AGE = 3600;
const STATUS = `hash, revoked_at as "revokedAt",
  case when revoked_at is not null then 'revoked' when expires_at <= now() then 'expired' else 'active' end as status`;

const byHash = z.object({ hash: jwtHashField });
const spell = (seconds: number): string => new Date(seconds * 1000).toISOString();

function payloadOf(issuer: string, own: OwnProof, caller: string, subject?: string): Record<string, unknown> {
  const { stored, keyId, verdict } = own;
  const { network, issuer: voucher } = verdict;
  const [id, now] = [`urn:uuid:${randomUUID()}`, Math.floor(Date.now() / 1000)];
  const credentialSubject: PolicySubject = {
    formatVersion: JWT_VERSION,
    id: subject,
    requestedBy: caller,
    provedAt: spell(verdict.provedAt),
    policy: { id: stored.id, version: stored.version, hash: stored.hash, keyId },
    outputs: verdict.outputs,
    selfDeclared: verdict.selfDeclared,
    vouchedBy: network && voucher ? { network, issuer: voucher } : undefined,
  };
  return {
    "@context": [VC_CONTEXT, "https://www.w3.org/ns/credentials/undefined-terms/v2"],
    ...{ id, type: ["VerifiableCredential", JWT_TYPE], issuer },
    ...{ validFrom: spell(now), validUntil: spell(verdict.expiresAt), credentialSubject },
    credentialStatus: { type: JWT_STATUS_TYPE, id: issuer + PATH },
    ...{ iss: issuer, sub: subject, jti: id, iat: now, exp: verdict.expiresAt },
  };
}

/** @param domains The names by which callers reach `ownUrl`. */
export function credentialRoutes(context: RelayerContext, ownUrl: string, domains: string[]): Route[] {
  const [{ database, networks, sealer }, tag, issuer] = [context, "policies", ownUrl.replace(/\/+$/, "")];

  /** A statement gives one credential, so asking again cannot undo a revocation. */
  async function issue({ body, caller }: RouteRequest): Promise<IssuedCredential> {
    const { proof, subject } = parseFields(POLICY_REQUESTS.issue, body);
    const own = await offThread(context, caller, judgeOwnTask, { domains, proof, caller: caller.id });
    const { outputs, selfDeclared, provedAt, expiresAt, publicInputs, network } = own.verdict;
    const checkedAt = network ? await findNetwork(networks, network).chain.now() : provedAt;
    if (checkedAt > provedAt + MAX_PROOF_AGE)
      throw explained("stale_proof", `a proof about a credential must be issued within ${MAX_PROOF_AGE} s`);
    const statement = statementIdOf(own.keyId as Hex, publicInputs.map(BigInt));
    const signed = await signJwt(context, payloadOf(issuer, own, caller.id, subject));
    const { issuer: voucher, keyId, revision } = own.answer;
    const standing: Standing | null = network ? { network, issuer: voucher, keyId, revision, checkedAt } : null;
    const row = [jwtHashOf(signed), statement, own.stored.hash, caller.id, sealer.seal(signed, statement)];
    const [kept] = (await database.query(
      `insert into policy_credentials (hash, statement, policy, caller, sealed, expires_at, standing)
       values ($1, $2, $3, $4, $5, to_timestamp($6), $7::text::json)
       on conflict (statement) do update set statement = $2 returning hash, sealed, revoked_at is not null as is_revoked`,
      [...row, expiresAt, standing && JSON.stringify(standing)],
    )) as [{ hash: string; sealed: string; is_revoked: boolean }];
    if (kept.is_revoked) throw explained("credential_revoked", "the credential of this proof has been revoked");
    const jwt = sealer.unseal(kept.sealed, statement);
    if (parseJwt(jwt).payload.sub !== subject)
      throw failure("already_issued", "this proof has a credential already, for another subject");
    return { jwt, hash: kept.hash, outputs, selfDeclared, expiresAt: spell(expiresAt) };
  }

  async function statusOf({ params, caller }: RouteRequest): Promise<CredentialStatus> {
    const { hash } = parseFields(byHash, params);
    const text = `select ${STATUS}, policy, statement, sealed, standing from policy_credentials where hash = $1`;
    const [row] = await database.query<CredentialStatus & IssuedRow>(text, [hash]);
    const { status = "unknown", revokedAt = null } = row ?? {};
    return { hash, status, revokedAt, ...(row?.status === "active" && (await endingOf(context, caller, row))) };
  }

  async function revoke({ params, caller }: RouteRequest): Promise<CredentialStatus> {
    // Anonymous callers cannot be told apart, so none of them counts as a policy's owner.
    if (caller.kind === "anonymous") requireScope(caller, "issue");
    const [revoked] = await database.query<CredentialStatus>(
      `update policy_credentials c set revoked_at = coalesce(revoked_at, now()) where hash = $1 and $2 in (
         caller,
         (select owner from policies join policy_namespaces on name = root where policies.hash = c.policy and owner <> $3))
       returning ${STATUS}`,
      [parseFields(byHash, params).hash, caller.id, ANONYMOUS],
    );
    if (!revoked)
      throw explained("unknown_credential", "there is no such credential of the caller's, or of one of its policies");
    noteRevoked(context.dataDir, "credentials", revoked.hash);
    return revoked;
  }

  const single = { tag, path: `${PATH}/{hash}`, input: byHash, output: credentialStatusSchema };
  return [
    {
      method: "post",
      path: PATH,
      operationId: "issuePolicyCredential",
      tag,
      summary: "A VC-JWT of a proof that was made for you at this relayer",
      scope: "issue",
      input: POLICY_REQUESTS.issue,
      output: issuedSchema,
      handle: issue,
    },
    {
      ...single,
      method: "get",
      operationId: "getPolicyCredentialStatus",
      summary: "Whether a VC-JWT, or the credential behind it, is revoked",
      scope: null,
      handle: statusOf,
    },
    {
      ...single,
      method: "delete",
      operationId: "revokePolicyCredential",
      summary: "Revoke a VC-JWT for good, as the caller that had it issued or as its policy's owner",
      scope: null,
      handle: revoke,
    },
    {
      method: "get",
      path: "/.well-known/jwks.json",
      operationId: "getJwks",
      tag,
      summary: "The keys that sign VC-JWTs",
      scope: null,
      output: z.object({ keys: z.array(z.looseObject({})) }),
      handle: () => publicKeys(database),
    },
  ];
}
