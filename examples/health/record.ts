// A patient's record stays encrypted, wherever it is kept. The chain has its CID and its SHA-256, from the insurer.
import { createCipheriv, createDecipheriv, createHash, randomBytes } from "node:crypto";
import { CID } from "multiformats/cid";
import { code as RAW } from "multiformats/codecs/raw";
import { sha256 } from "multiformats/hashes/sha2";
import {
  type Chain,
  draftAnswer,
  type Holding,
  type NetworkClient,
  prove,
  runRead,
  type SentTransaction,
  type Wallet,
} from "proofrail";

const FORMAT = 1;
const [NONCE_END, TAG_BYTES] = [13, 16];

/** AES-256-GCM: the format's number, the nonce, the text and the tag. */
export function sealRecord(record: object): { sealed: Buffer; key: Buffer } {
  const [key, nonce] = [randomBytes(32), randomBytes(12)];
  const cipher = createCipheriv("aes-256-gcm", key, nonce);
  const text = [cipher.update(JSON.stringify(record)), cipher.final()];
  return { sealed: Buffer.concat([Buffer.of(FORMAT), nonce, ...text, cipher.getAuthTag()]), key };
}

/** The CID is the one that IPFS gives these bytes as one raw block. */
export async function fingerprintOf(sealed: Buffer): Promise<{ documentHash: `0x${string}`; cid: string }> {
  const cid = CID.createV1(RAW, await sha256.digest(sealed)).toString();
  return { documentHash: `0x${createHash("sha256").update(sealed).digest("hex")}`, cid };
}

/**
 * The patient proves that they hold coverage, for this hash and nothing else, and the insurer records that statement.
 * @param requestId The insurer's request for a coverage credential, with no conditions.
 */
export async function registerRecord(
  { client, wallet, requestId }: { client: NetworkClient; wallet: Wallet; requestId: string },
  sealed: Buffer,
  holding: Holding,
): Promise<{ statementId: string; transactions: SentTransaction[] }> {
  const [chain, fingerprint] = [await client.chain(), await fingerprintOf(sealed)];
  const { keyId } = await runRead(chain, "credential/key", {});
  const bound = { requestId, account: wallet.address, action: fingerprint.documentHash };
  const { input, publicInputs } = await draftAnswer(chain, bound, holding);
  const { proof } = await prove(await client.circuit(keyId), input, { publicInputs });
  return client.send(wallet, "verifier/record", { keyId, proof, publicInputs, ...fingerprint });
}

/**
 * For one to whom the patient has given the key.
 * @param registration Its `recorder` is the insurer's account, from your own records: anyone can record any hash.
 */
export async function openRecord(
  chain: Chain,
  registration: { statementId: string; recorder: string },
  { sealed, key }: { sealed: Buffer; key: Buffer },
): Promise<unknown> {
  const [registered, found] = [await runRead(chain, "verifier/record", registration), await fingerprintOf(sealed)];
  if (registered.documentHash !== found.documentHash || registered.cid !== found.cid)
    throw new Error("the record is not the one that the insurer registered");
  if (sealed[0] !== FORMAT) throw new Error(`the record's format is ${sealed[0]}, and this reads ${FORMAT}`);
  const decipher = createDecipheriv("aes-256-gcm", key, sealed.subarray(1, NONCE_END), { authTagLength: TAG_BYTES });
  decipher.setAuthTag(sealed.subarray(-TAG_BYTES));
  return JSON.parse(`${Buffer.concat([decipher.update(sealed.subarray(NONCE_END, -TAG_BYTES)), decipher.final()])}`);
}
