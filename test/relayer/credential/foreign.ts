// Other issuers' credentials, made with the standard libraries.

import { once } from "node:events";
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { contexts } from "@digitalbazaar/credentials-context";
import { DataIntegrityProof } from "@digitalbazaar/data-integrity";
import * as Ed25519 from "@digitalbazaar/ed25519-multikey";
import { cryptosuite as rdfc } from "@digitalbazaar/eddsa-rdfc-2022-cryptosuite";
import { CompactSign, exportJWK, generateKeyPair } from "jose";
import signatures from "jsonld-signatures";
import { atEnd } from "../../support/hooks.ts";

export const V2 = ["https://www.w3.org/ns/credentials/v2", "https://www.w3.org/ns/credentials/undefined-terms/v2"];
export const SUBJECT = { id: "did:example:alice", degree: "BSc", grade: 2 };

export function body(issuer, changes = {}) {
  return { "@context": V2, type: ["VerifiableCredential", "Degree"], issuer, credentialSubject: SUBJECT, ...changes };
}

export const withLoader = (suite) => ({
  suite,
  purpose: new signatures.purposes.AssertionProofPurpose(),
  documentLoader: async (url) => ({ documentUrl: url, document: contexts.get(url) }),
});

/** Gives a key its did:key. */
export function named(key) {
  const did = `did:key:${key.publicKeyMultibase}`;
  return Object.assign(key, { controller: did, id: `${did}#${key.publicKeyMultibase}` });
}

export async function integrityIssuer() {
  const key = named(await Ed25519.generate());
  const sign = (document, more) =>
    signatures.sign(structuredClone(document), {
      ...withLoader(new DataIntegrityProof({ signer: key.signer(), cryptosuite: rdfc })),
      ...more,
    });
  return { did: key.controller, sign };
}

export async function jwtIssuer(alg = "ES256") {
  const { publicKey, privateKey } = await generateKeyPair(alg);
  const jwk = await exportJWK(publicKey);
  const did = `did:jwk:${Buffer.from(JSON.stringify(jwk)).toString("base64url")}`;
  const sign = (payload, header) =>
    new CompactSign(Buffer.from(JSON.stringify(payload)))
      .setProtectedHeader({ alg, typ: "vc+jwt", kid: `${did}#0`, ...header })
      .sign(privateKey);
  // For a library that writes the rest of an ES256 JWT itself.
  const signatureOf = async (signed) =>
    Buffer.from(await crypto.subtle.sign({ name: "ECDSA", hash: "SHA-256" }, privateKey, Buffer.from(signed))).toString(
      "base64url",
    );
  return { did, jwk, sign, signatureOf };
}

export function encodedList(setBits, bytes = 2 ** 14) {
  const bits = Buffer.alloc(bytes);
  for (const bit of setBits) bits[bit >> 3] |= 0x80 >> (bit % 8);
  return `u${gzipSync(bits).toString("base64url")}`;
}

/** Serves `pages`, each text or a handler, by path, on loopback. */
export async function listServer() {
  const [pages, asked] = [{}, []];
  const server = createServer((request, response) => {
    asked.push(request.url);
    const page = pages[request.url];
    if (typeof page === "function") page(response);
    else response.writeHead(page ? 200 : 404).end(page);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  atEnd(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, pages, asked };
}
