// An account's operations on chain. The relayer says where each batch is, and the user's node what is in it.

import type { Chain } from "../chains/chain.ts";
import type { NetworkClient } from "../client/network-client.ts";
import { failure, ProofrailError } from "../errors.ts";
import { refusal } from "../modules/module.ts";
import { PASSING_FAULTS } from "../waiting/poll.ts";
import { batchIn } from "./applied.ts";
import { errors } from "./errors.ts";
import { needsSignature, type Operation, readLogged } from "./operation.ts";

const PAGE = 100;

export interface Landed extends Operation {
  sequence: number;
  hash: string;
  block: number;
  isFinal: boolean;
}

export interface Place {
  client: NetworkClient;
  chain: Chain;
  rollupId: string;
}

/**
 * The transfers and withdrawals of an account in the batches after `after`, up to `through`, in the order of their
 * nonces. Batches are numbered, so a relayer cannot leave one out.
 */
export async function* landedOperations(
  { client, chain, rollupId }: Place,
  account: number,
  { after, through }: { after: number; through: number },
): AsyncGenerator<Landed> {
  let hashes = new Map<number, string>();
  for (let sequence = after + 1; sequence <= through; sequence++) {
    if (!hashes.has(sequence)) {
      const { items } = await client
        .read("rollup/batches", { rollupId, cursor: `${sequence + PAGE}`, limit: PAGE })
        .catch(noVerdict);
      hashes = new Map(items.map((it) => [it.sequence, it.hash]));
    }
    const hash = hashes.get(sequence);
    if (!hash) throw failure("index_unavailable", `the relayer does not list the rollup's batch ${sequence} yet`);
    const found = await batchIn(chain, hash, { rollupId, sequence });
    if (!found) throw refusal(errors, "incomplete_history", { sequence, hash });
    const place = { sequence, hash, block: found.sent.block as number, isFinal: found.sent.status === "finalized" };
    for (const it of found.batch.operations.map(readLogged))
      if (it.account === account && needsSignature(it)) yield { ...it, ...place };
  }
}

/** For `catch`: a relayer's error must not pass for what the node says of an operation. */
export function noVerdict(error: unknown): never {
  if (!(error instanceof ProofrailError) || PASSING_FAULTS.includes(error.code)) throw error;
  throw failure("index_unavailable", `the relayer does not say where the rollup's batches are: ${error.message}`);
}
