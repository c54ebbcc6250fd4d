// A pass, and whether it counts, as the chain's own gate would judge it.
import { PublicKey } from "@solana/web3.js";
import type { Buffer } from "buffer";
import type { Chain } from "../chains/chain.ts";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { type Hex, toHex } from "../crypto/bytes.ts";
import { isOutdated } from "../deployment/revisions.ts";
import { failure } from "../errors.ts";
import { issuerAddress, passAddress, revocationAddress } from "./accounts.ts";

/** Where the program's `Basis` and `KeyEpochs` start. An account of format 1 ends there. */
const BASIS_AT = 253;
const EPOCHS_AT = 565;
const NO_ISSUER = PublicKey.default.toBase58();

export interface Pass {
  issuer: string;
  provedAt: number;
  /** Null if its key has been retired, or if it must be renewed after an upgrade. */
  expiresAt: number | null;
  hasPassed: boolean;
  disclosed: bigint[];
}

interface StoredPass {
  issuer: string;
  provedAt: string;
  expiresAt: string | number;
  disclosed: string[];
}

/** The key and the root that a pass stands on. */
interface Basis {
  keyId: Hex;
  keyEpoch: number;
  revision: number;
  maxRootAge: number;
}

/** The account's latest, whether or not it counts. */
export async function fetchPass(chain: Chain, requestId: string, account: string): Promise<Pass | undefined> {
  const stored = await chain.match<Promise<StoredPass | undefined>>({
    evm: (evm) => evm.view("credential", "passOf", requestId, account),
    async solana(solana) {
      const found = await loadPass(solana, requestId, account);
      return found && { ...found, expiresAt: Math.min(Number(found.expiresAt), await endOf(solana, found)) };
    },
  });
  if (!stored || stored.provedAt === "0") return undefined;
  const expiresAt = Number(stored.expiresAt);
  return {
    issuer: stored.issuer,
    provedAt: Number(stored.provedAt),
    expiresAt: expiresAt || null,
    hasPassed: (await chain.now()) < expiresAt,
    disclosed: stored.disclosed.map(BigInt),
  };
}

/** The crate's `PassAccounts`, in its order. */
export async function passAccounts(
  chain: SolanaChain,
  requestId: string,
  account: string,
): Promise<Record<"pass" | "issuerRecord" | "revocation", string>> {
  const { issuer = NO_ISSUER, basis } = (await loadPass(chain, requestId, account)) ?? {};
  return {
    pass: passAddress(chain, requestId, account),
    issuerRecord: issuerAddress(chain, issuer),
    revocation: revocationAddress(chain, issuer, basis?.revision ?? 0),
  };
}

async function loadPass(
  chain: SolanaChain,
  requestId: string,
  account: string,
): Promise<(StoredPass & { basis?: Basis }) | undefined> {
  const found = await chain.loadExtended<StoredPass>(
    "credential",
    "Pass",
    passAddress(chain, requestId, account),
    BASIS_AT,
  );
  return found && { ...found.state, basis: found.extension && readBasis(found.extension) };
}

function readBasis(bytes: Buffer): Basis {
  return {
    keyId: toHex(bytes.subarray(0, 20)),
    keyEpoch: bytes.readUInt32LE(20),
    revision: bytes.readUInt32LE(24),
    maxRootAge: bytes.readUInt32LE(28),
  };
}

/** When the issuer's doings end a pass, as in the program's `Pass::load`: zero for at once, infinity for never. */
async function endOf(chain: SolanaChain, { issuer, basis }: StoredPass & { basis?: Basis }): Promise<number> {
  if (issuer === NO_ISSUER) return Infinity;
  if (!basis) return isOutdated(chain, "credential") ? Infinity : 0;

  type Stored = { keys: { keyId: Hex }[]; revision: number };
  const record = await chain.loadExtended<Stored>("credential", "Issuer", issuerAddress(chain, issuer), EPOCHS_AT);
  const place = record?.state.keys.findIndex(({ keyId }) => keyId === basis.keyId) ?? -1;
  if (!record || place < 0) return 0;
  // The latest epoch comes before the keys' own.
  if ((record.extension?.readUInt32LE(4 * (1 + place)) ?? 0) !== basis.keyEpoch) return 0;
  if (record.state.revision === basis.revision) return Infinity;

  const address = revocationAddress(chain, issuer, basis.revision);
  const ending = await chain.load<{ revokedAt: string }>("credential", "Revocation", address);
  if (!ending) throw failure("node_unavailable", `the node does not have ${issuer}'s revocation ${basis.revision} yet`);
  return Number(ending.revokedAt) + basis.maxRootAge;
}
