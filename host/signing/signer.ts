import { FAMILIES } from "../../sdk/chains/families.ts";
import type { Signer } from "../../sdk/chains/signer.ts";
import { fromHex, keccak } from "../../sdk/crypto/bytes.ts";
import type { Family } from "../../sdk/deployment/manifest.ts";
import { failure, ignoring, naming, ProofrailError } from "../../sdk/errors.ts";
import { openKmsSigner } from "./kms/signer.ts";
import type { KeySource } from "./source.ts";
import { readStoredKey } from "./stored-key.ts";

/** To try a key with. It is the hash of no EVM transaction or message, and too short for a Solana transaction. */
export const PROBE: Uint8Array = fromHex(keccak(Buffer.from("proofrail/key-probe/v1")));

/** For how long a failure to open a key is the answer to all who ask. */
const REST_MS = 1000;

export async function openSigner(family: Family, source: KeySource): Promise<Signer> {
  if (typeof source === "object" && "kms" in source) return openKmsSigner(family, source.kms);
  const { keySigner, secretKey } = FAMILIES[family];
  return keySigner(secretKey((await readStoredKey(source, family)).seed));
}

/** A key that a server signs with. */
export interface ServerKey {
  /** Missing until the service that holds the key has answered. */
  signer?: Signer;
  /** Callers share one attempt, so that requests cannot multiply the calls to a service that is failing. */
  open(): Promise<Signer>;
}

/** A wrong key is refused at once. A service that is down is no reason not to start. @param place Its setting. */
export async function openServerKey(place: string, family: Family, source: KeySource): Promise<ServerKey> {
  let retryAt: number;
  async function attempt(): Promise<Signer> {
    retryAt = Number.POSITIVE_INFINITY;
    key.signer = await openSigner(family, source).catch((error) => {
      retryAt = performance.now() + REST_MS;
      return naming(place)(error);
    });
    return key.signer;
  }
  const key: ServerKey = {
    open() {
      if (performance.now() >= retryAt) opening = attempt().catch(asOutage);
      return opening;
    },
  };
  let opening = attempt();
  await opening.catch(ignoring("signer_unavailable"));
  return key;
}

/** Once a server runs, a wrong key is no fault of the request that meets it. */
function asOutage(error: unknown): never {
  throw error instanceof ProofrailError ? failure("signer_unavailable", error.message) : error;
}
