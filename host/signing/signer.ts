import { FAMILIES } from "../../sdk/chains/families.ts";
import type { Signer } from "../../sdk/chains/signer.ts";
import { fromHex, keccak } from "../../sdk/crypto/bytes.ts";
import type { Family } from "../../sdk/deployment/manifest.ts";
import { ignoring } from "../../sdk/errors.ts";
import { openKmsSigner } from "./kms/signer.ts";
import type { KeySource } from "./source.ts";
import { naming, readStoredKey } from "./stored-key.ts";

/** To try a key with. It is the hash of no EVM transaction or message, and too short for a Solana transaction. */
export const PROBE: Uint8Array = fromHex(keccak(Buffer.from("proofrail/key-probe/v1")));

export async function openSigner(family: Family, source: KeySource): Promise<Signer> {
  if (typeof source === "object" && "kms" in source) return openKmsSigner(family, source.kms);
  const { keySigner, secretKey } = FAMILIES[family];
  return keySigner(secretKey((await readStoredKey(source, family)).seed));
}

/** A key that a server signs with. */
export interface ServerKey {
  /** Missing until the service that holds the key has answered. */
  signer?: Signer;
  open(): Promise<Signer>;
}

/** A wrong key is refused at once. A service that is down is no reason not to start. @param place Its setting. */
export async function openServerKey(place: string, family: Family, source: KeySource): Promise<ServerKey> {
  const key: ServerKey = {
    async open() {
      key.signer ??= await openSigner(family, source).catch(naming(place));
      return key.signer;
    },
  };
  await key.open().catch(ignoring("signer_unavailable"));
  return key;
}
