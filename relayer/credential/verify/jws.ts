// A JWT's three parts and its signature, whatever its claims are about.
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { compactVerify, type JWK } from "jose";
import { z } from "zod";
import { within } from "../../../sdk/errors.ts";
import { parseJson } from "../../../sdk/parsing/json.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import { malformed } from "./findings.ts";
import { bytesOf, type Curve, jwkOf, type PublicKey } from "./keys.ts";
import type { Document, Secured } from "./secured.ts";

const CURVE_OF = {
  ...{ EdDSA: "Ed25519", Ed25519: "Ed25519", ES256: "P-256", ES384: "P-384", ES512: "P-521" },
  ...{ ES256K: "secp256k1", "ES256K-R": "secp256k1" },
  ...{ RS256: "RSA", RS384: "RSA", RS512: "RSA", PS256: "RSA", PS384: "RSA", PS512: "RSA" },
} as const satisfies Record<string, Curve>;

const mediaType = z.string().transform((type) => type.toLowerCase().replace(/^application\//, ""));

const headerSchema = z.object({
  alg: z.enum(Object.keys(CURVE_OF) as (keyof typeof CURVE_OF)[]),
  typ: mediaType.optional(),
  cty: mediaType.optional(),
  kid: z.string().max(4000).optional(),
  crit: z.never("no extension is understood").optional(),
});

const seconds = z.number("expected a time in Unix seconds, such as 1767225600").min(0).max(1e12).optional();
const claimsSchema = z.looseObject({
  iss: z.string().optional(),
  sub: z.string().optional(),
  jti: z.string().optional(),
  nbf: seconds,
  exp: seconds,
});

export interface Jwt {
  header: z.output<typeof headerSchema>;
  claims: z.output<typeof claimsSchema>;
  holds(key: PublicKey): Promise<boolean>;
}

export const readClaims = (json: unknown): Jwt["claims"] => parseFields(claimsSchema, json);

/** @param what Its name in errors. */
export function readJwt(text: string, what: string): Jwt {
  const [head, body, signature] = /^([\w-]+)\.([\w-]+)\.([\w-]+)$/.exec(text)?.slice(1) ?? [];
  if (!head || !body || !signature) throw malformed(`the ${what} is not a signed JWT: three parts in base64url`);
  const json = (part: string): unknown => parseJson(Buffer.from(part, "base64url"));
  const header = within("the JWT's header", () => parseFields(headerSchema, json(head)));
  const claims = within("the JWT's payload", () => readClaims(json(body)));

  async function holds(key: PublicKey): Promise<boolean> {
    if (key.curve !== "secp256k1")
      return Boolean(await compactVerify(text, jwkOf(key) as JWK, { algorithms: [header.alg] }));
    // jose has no secp256k1. ES256K-R adds a byte for finding the key, which is known here.
    const bytes = Buffer.from(signature as string, "base64url");
    const rs = header.alg === "ES256K-R" && bytes.length === 65 ? bytes.subarray(0, 64) : bytes;
    return secp256k1.verify(rs, Buffer.from(`${head}.${body}`), bytesOf(key), { lowS: false });
  }
  return { header, claims, holds: async (key) => key.curve === CURVE_OF[header.alg] && holds(key).catch(() => false) };
}

/** The document, under this JWT's signature and registered claims. */
export function securedBy({ header, claims, holds }: Jwt, document: Document): Secured {
  return {
    document,
    keyName: header.kid,
    from: claims.nbf === undefined ? undefined : claims.nbf * 1000,
    until: claims.exp === undefined ? undefined : claims.exp * 1000,
    domains: [claims.aud].flat(),
    challenge: claims.nonce,
    jwtClaims: claims,
    holds,
  };
}
