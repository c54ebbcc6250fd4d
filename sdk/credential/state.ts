// The module's state, in one shape from either chain.
import { z } from "zod";
import type { Chain } from "../chains/chain.ts";
import { fromHex, type Hex } from "../crypto/bytes.ts";
import { failure } from "../errors.ts";
import { refusal } from "../modules/module.ts";
import { decimal } from "../parsing/schema.ts";
import { configAddress, issuerAddress, requestAddress, revocationAddress } from "./accounts.ts";
import { errors } from "./errors.ts";
import { didOf } from "./keys.ts";
import { type CredentialRequest, readRequest, type StoredRequest } from "./request.ts";

/** Seconds by which a proof's time may be ahead of the verifier's, as in the contracts. */
export const CLOCK_DRIFT = 300;
/** Revocations in one call to a node. */
const PAGE = 100;

export const issuerSchema = z.object({
  issuer: z.string(),
  keys: z.array(z.object({ keyId: z.string(), did: z.string() })),
  revision: z.int().describe("How many revocations it has made"),
  revokedCount: z.int(),
  root: decimal.describe("Zero while nothing is revoked"),
});
export type Issuer = z.infer<typeof issuerSchema>;

export const revocationSchema = z.object({
  revision: z.int().describe("The one that it ended"),
  previousRoot: decimal,
  revokedAt: z.int().describe("Unix seconds"),
  serials: z.array(decimal),
});
export type Revocation = z.infer<typeof revocationSchema>;

export function fetchCredentialKeyId(chain: Chain): Promise<Hex> {
  return chain.match({
    evm: (evm) => evm.view<Hex>("credential", "circuitKeyId"),
    async solana(solana) {
      const config = await solana.load<{ keyId: Hex }>("credential", "Config", configAddress(solana));
      if (!config) throw failure("module_not_deployed", "the credential program is deployed, but not initialised");
      return config.keyId;
    },
  });
}

export async function fetchIssuer(chain: Chain, issuer: string): Promise<Issuer> {
  type Stored = Omit<Issuer, "issuer" | "keys"> & { keys: { keyId: Hex; publicKey: Hex }[] };
  const stored = await chain.match<Promise<Stored | undefined>>({
    evm: (evm) => evm.view("credential", "issuerOf", issuer),
    solana: (solana) => solana.load("credential", "Issuer", issuerAddress(solana, issuer)),
  });
  const { keys = [], revision = 0, revokedCount = 0, root = "0" } = stored ?? {};
  const named = keys.map(({ keyId, publicKey }) => ({ keyId, did: didOf(fromHex(publicKey)) }));
  return { issuer, keys: named, revision, revokedCount, root };
}

/** Those from `start` that the issuer had made when it was read. */
export async function fetchRevocations(
  chain: Chain,
  { issuer, revision }: Issuer,
  start: number,
  most: number,
): Promise<Revocation[]> {
  const [found, end]: [Revocation[], number] = [[], Math.min(start + most, revision)];
  for (let from = start; from < end; from += PAGE) {
    const numbers = Array.from({ length: Math.min(PAGE, end - from) }, (_, i) => from + i);
    const page = await chain.match<Promise<(Omit<Revocation, "revision"> | undefined)[]>>({
      evm: (evm) => evm.view("credential", "revocationsOf", issuer, from, numbers.length),
      solana: (solana) =>
        solana.loadEach(
          "credential",
          "Revocation",
          numbers.map((it) => revocationAddress(solana, issuer, it)),
        ),
    });
    for (const [i, number] of numbers.entries()) {
      const it = page[i];
      if (!it) throw failure("node_unavailable", `the node does not have ${issuer}'s revocation ${number} yet`);
      found.push(revocationSchema.parse({ ...it, revision: number, revokedAt: Number(it.revokedAt) }));
    }
  }
  return found;
}

/** A revision's root, with the last time at which it was the issuer's. Nothing, if that is too long ago, or to come. */
export async function rootAt(
  chain: Chain,
  issuer: Issuer,
  revision: number,
  { maxRootAge, now }: { maxRootAge: number; now: number },
): Promise<{ root: bigint; asOf: number } | undefined> {
  if (revision === issuer.revision) return { root: BigInt(issuer.root), asOf: now };
  const [ending] = await fetchRevocations(chain, issuer, revision, 1);
  if (!ending || now >= ending.revokedAt + maxRootAge) return undefined;
  return { root: BigInt(ending.previousRoot), asOf: ending.revokedAt };
}

export async function fetchRevoked(chain: Chain, issuer: Issuer): Promise<bigint[]> {
  return (await fetchRevocations(chain, issuer, 0, issuer.revision)).flatMap(({ serials }) => serials.map(BigInt));
}

export async function findStoredRequest(chain: Chain, requestId: string): Promise<StoredRequest | undefined> {
  const stored = await chain.match<Promise<(Omit<StoredRequest, "document"> & { document: Hex }) | undefined>>({
    evm: (evm) => evm.view("credential", "requestOf", requestId),
    solana: (solana) => solana.load("credential", "Request", requestAddress(solana, requestId)),
  });
  return stored?.terms.maxProofAge ? { ...stored, document: fromHex(stored.document) } : undefined;
}

export async function fetchRequest(chain: Chain, requestId: string): Promise<CredentialRequest> {
  const stored = await findStoredRequest(chain, requestId);
  if (!stored) throw refusal(errors, "unknown_request", { requestId });
  return readRequest(chain.deployment, requestId, stored);
}
