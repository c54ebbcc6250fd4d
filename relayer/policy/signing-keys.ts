// The P-256 keys that sign policy credentials. The first is made when it is needed, and all relayers of a database use it.
import type { JWK } from "jose";
import { JWT_HEADER } from "../../sdk/policy/jwt.ts";
import type { RelayerContext } from "../context.ts";
import type { Sql } from "../database/database.ts";

export async function publicKeys(sql: Sql): Promise<{ keys: JWK[] }> {
  const rows = await sql.query<{ public_jwk: string }>("select public_jwk from policy_signing_keys order by position");
  return { keys: rows.map((row) => JSON.parse(row.public_jwk)) };
}

/** After a secret was lost none opens, so a new one is made. The others stay listed, for what they signed. */
async function signingKey({ database, sealer }: RelayerContext): Promise<JWK> {
  const text = "select kid, sealed from policy_signing_keys order by position";
  for (const { kid, sealed } of await database.query<{ kid: string; sealed: string }>(text)) {
    const key = sealer.tryUnseal(sealed, kid);
    if (key !== undefined) return JSON.parse(key);
  }
  const { calculateJwkThumbprint, exportJWK, generateKeyPair } = await import("jose");
  const { d, ...point } = await exportJWK((await generateKeyPair(JWT_HEADER.alg, { extractable: true })).privateKey);
  const kid = await calculateJwkThumbprint(point);
  const listed = { ...point, kid, alg: JWT_HEADER.alg, use: "sig" };
  const values = [kid, JSON.stringify(listed), sealer.seal(JSON.stringify({ ...listed, d }), kid)];
  await database.query("insert into policy_signing_keys (kid, public_jwk, sealed) values ($1, $2, $3)", values);
  return { ...listed, d };
}

export async function signJwt(context: RelayerContext, payload: Record<string, unknown>): Promise<string> {
  const [key, { SignJWT }] = [await signingKey(context), await import("jose")];
  return new SignJWT(payload).setProtectedHeader({ ...JWT_HEADER, kid: key.kid }).sign(key);
}
