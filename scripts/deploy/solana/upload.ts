// Fills a loader's buffer. What the buffer holds is the only record of progress, so any run can go on from any other.
import { ComputeBudgetProgram, PublicKey, TransactionMessage, VersionedTransaction } from "@solana/web3.js";
import { signSolana } from "../../../host/signing/sign.ts";
import { RpcError } from "../../../sdk/chains/rpc.ts";
import { LOADER } from "../../../sdk/chains/solana/derive.ts";
import { LAMPORTS_PER_SIGNATURE } from "../../../sdk/chains/solana/prepare.ts";
import { CONFIRMED } from "../../../sdk/chains/solana/submit.ts";
import { failure } from "../../../sdk/errors.ts";
import { poll } from "../../../sdk/waiting/poll.ts";
import { closeBuffer, initializeBuffer, readBuffer, SIZE, write } from "./loader.ts";
import { type Payer, seededAddress } from "./payer.ts";

/** What fills a transaction, beside its compute budget. */
const CHUNK_BYTES = 944;
const WRITE_UNITS = 4000;
/** Writes under one blockhash. A public node takes about four a second, and a blockhash lasts a minute. */
const WINDOW = 100;
const LANDING_MS = 20_000;
const FRUITLESS_ROUNDS = 3;
const SENDING = { encoding: "base64", skipPreflight: true, preflightCommitment: "confirmed" };

/** In lamports, for the writes of this many bytes. */
export function uploadFees(bytes: number, price: number): bigint {
  const each = LAMPORTS_PER_SIGNATURE + BigInt(Math.ceil((WRITE_UNITS * price) / 1e6));
  return BigInt(Math.ceil(bytes / CHUNK_BYTES)) * each;
}

/** Gives the buffer's address, once it holds exactly `binary`. */
export async function upload(
  payer: Payer,
  seed: string,
  binary: Buffer,
  onProgress: (percent: number) => void,
): Promise<string> {
  const { chain, address: authority } = payer;
  const buffer = await seededAddress(authority, seed, LOADER);
  const left = await readBuffer(chain, buffer);
  if (left && left.length !== binary.length) await payer.send("Close a buffer", closeBuffer(buffer, authority));
  if (left?.length !== binary.length) {
    const allocation = await payer.allocate(seed, LOADER, SIZE.bufferHeader + binary.length);
    await payer.send("Open a buffer", ...allocation, initializeBuffer(buffer, authority));
  }

  const offsets = Array.from({ length: Math.ceil(binary.length / CHUNK_BYTES) }, (_, i) => i * CHUNK_BYTES);
  const chunk = (bytes: Buffer, offset: number): Buffer => bytes.subarray(offset, offset + CHUNK_BYTES);
  for (let [fewest, fruitless] = [Number.POSITIVE_INFINITY, 0]; fruitless < FRUITLESS_ROUNDS; fruitless++) {
    const held = (await readBuffer(chain, buffer)) ?? Buffer.alloc(0);
    const missing = offsets.filter((offset) => !chunk(held, offset).equals(chunk(binary, offset)));
    if (missing.length === 0) return buffer;
    if (missing.length < fewest) [fewest, fruitless] = [missing.length, -1];
    for (let start = 0; start < missing.length; start += WINDOW) {
      onProgress(Math.floor((100 * (offsets.length - missing.length + start)) / offsets.length));
      const window = missing.slice(start, start + WINDOW);
      await sendWindow(
        payer,
        window.map((offset) => write(buffer, authority, offset, chunk(binary, offset))),
      );
    }
  }
  throw failure(
    "timeout",
    "the upload's transactions do not land; run it again, with a --priority-fee or another node",
  );
}

/** Returns once all are confirmed, or have had their time. A write that is lost is made in the next round. */
async function sendWindow({ chain, signer, price }: Payer, writes: ReturnType<typeof write>[]): Promise<void> {
  const latest = await chain.rpc<{ value: { blockhash: string } }>("getLatestBlockhash", CONFIRMED);
  const header = { payerKey: new PublicKey(signer.address), recentBlockhash: latest.value.blockhash };
  const budget = [
    ComputeBudgetProgram.setComputeUnitLimit({ units: WRITE_UNITS }),
    ComputeBudgetProgram.setComputeUnitPrice({ microLamports: price }),
  ];
  const hashes: string[] = [];
  for (const instruction of writes) {
    const message = new TransactionMessage({ ...header, instructions: [...budget, instruction] }).compileToV0Message();
    const { hash, raw } = await signSolana(signer, new VersionedTransaction(message));
    const refused = (error: unknown): string => (error instanceof RpcError ? hash : Promise.reject(error)) as string;
    hashes.push(await chain.rpc<string>("sendTransaction", raw, SENDING).catch(refused));
  }
  await poll(LANDING_MS, ["node_unavailable"], async () => {
    const { value } = await chain.rpc<{ value: ({ confirmationStatus: string } | null)[] }>(
      "getSignatureStatuses",
      hashes,
    );
    return value.every((status) => status && status.confirmationStatus !== "processed");
  });
}
