// VC-JWT: the data model 2.0 under VC-JOSE-COSE, and 1.1 inside a `vc` or `vp` claim.
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { compactVerify } from "jose";
import { z } from "zod";
import { quote, within } from "../../../sdk/errors.ts";
import { isRecord, parseJson } from "../../../sdk/parsing/json.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import { malformed } from "./findings.ts";
import { idOf } from "./form.ts";
import { bytesOf, type Curve, jwkOf, type PublicKey } from "./keys.ts";
import type { Document, Role, Secured } from "./secured.ts";

const CURVE_OF = { EdDSA: "Ed25519", ES256: "P-256", ES256K: "secp256k1" } satisfies Record<string, Curve>;

const headerSchema = z.object({
  alg: z.enum(Object.keys(CURVE_OF) as (keyof typeof CURVE_OF)[]),
  typ: z.string(),
  cty: z.string().optional(),
  kid: z.string().optional(),
  crit: z.never("no extension is understood").optional(),
});

const seconds = z.number().min(0).max(1e12).optional();
const claimsSchema = z.looseObject({
  iss: z.string().optional(),
  sub: z.string().optional(),
  jti: z.string().optional(),
  nbf: seconds,
  exp: seconds,
});

export function openJwt(jwt: string, role: Role): Secured {
  const [head, body, signature] = /^([\w-]+)\.([\w-]+)\.([\w-]+)$/.exec(jwt)?.slice(1) ?? [];
  if (!head || !body || !signature) throw malformed(`the ${role} is not a signed JWT: three parts in base64url`);
  const read = <T>(place: string, part: string, schema: z.ZodType<T>): T =>
    within(`the JWT's ${place}`, () => parseFields(schema, parseJson(Buffer.from(part, "base64url"))));
  const [header, claims] = [read("header", head, headerSchema), read("payload", body, claimsSchema)];
  const document = documentIn(header, claims, role);

  const signer = role === "credential" ? "issuer" : "holder";
  const subject = document.credentialSubject;
  const pairs = { iss: idOf(document[signer]), jti: document.id, sub: isRecord(subject) ? subject.id : undefined };
  for (const [name, own] of Object.entries(pairs))
    if (own !== undefined && claims[name] !== undefined && claims[name] !== own)
      throw malformed(`the JWT's ${name} is not what the ${role} inside it says`);
  if (role === "presentation") document.holder ??= claims.iss;
  if (isRecord(subject) && claims.sub !== undefined) subject.id = claims.sub;

  async function holds(key: PublicKey): Promise<boolean> {
    // jose has no secp256k1, which wallets of the data model 1.1 use.
    if (key.curve === "secp256k1")
      return secp256k1.verify(
        Buffer.from(signature as string, "base64url"),
        Buffer.from(`${head}.${body}`),
        bytesOf(key),
        { lowS: false },
      );
    return Boolean(await compactVerify(jwt, jwkOf(key), { algorithms: [header.alg] }));
  }
  return {
    document,
    keyName: header.kid,
    from: claims.nbf === undefined ? undefined : claims.nbf * 1000,
    until: claims.exp === undefined ? undefined : claims.exp * 1000,
    domains: [claims.aud].flat(),
    challenge: claims.nonce,
    holds: async (key) => key.curve === CURVE_OF[header.alg] && holds(key).catch(() => false),
  };
}

function documentIn({ typ, cty }: z.output<typeof headerSchema>, claims: Document, role: Role): Document {
  const short = role === "credential" ? "vc" : "vp";
  const bare = (type: string): string => type.toLowerCase().replace(/^application\//, "");
  if (bare(typ) === "jwt") {
    const inner = claims[short];
    if (!isRecord(inner)) throw malformed(`the JWT has no ${short} claim`);
    return inner;
  }
  if (bare(typ) !== `${short}+jwt`) throw malformed(`the JWT's typ is ${quote(typ)}, not ${short}+jwt or JWT`);
  if (cty !== undefined && bare(cty) !== short) throw malformed(`the JWT's cty is ${quote(cty)}, not ${short}`);
  if ("vc" in claims || "vp" in claims) throw malformed(`a JWT of the type ${short}+jwt may have no vc or vp claim`);
  return claims;
}
