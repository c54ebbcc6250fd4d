// The module's state, in one shape from either chain.

import { numberToBytesLE } from "@noble/curves/utils.js";
import { getAddress } from "ethers";
import { z } from "zod";
import type { Chain } from "../chains/chain.ts";
import type { EvmChain } from "../chains/evm/chain.ts";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { fromHex, type Hex, ZERO_HASH } from "../crypto/bytes.ts";
import { checkUpToDate } from "../deployment/revisions.ts";
import { failure } from "../errors.ts";
import { refusal } from "../modules/module.ts";
import { decimal } from "../parsing/schema.ts";
import { errors } from "./errors.ts";

export const trackSchema = z.object({
  trackId: z.string(),
  rule: z.enum(["proof", "validators"]),
  keyId: z.string().nullable().describe("By validators, the key that they are asked to check proofs with"),
  root: decimal,
  sequence: z.int(),
  epoch: z.int().describe("How often the validators have changed"),
  validators: z.array(z.string()),
  threshold: z.int(),
});
export type Track = z.infer<typeof trackSchema>;

export const commitSchema = z.object({ sequence: z.int(), root: decimal, data: decimal, committedAt: z.int() });
export type Commit = z.infer<typeof commitSchema>;

type StoredTrack = Pick<Track, "root" | "epoch" | "validators" | "threshold"> & { keyId: Hex; sequence: string };
type StoredCommit = Record<"root" | "data" | "committedAt", string>;

/** By the seeds of programs/state-root/src/state.rs. */
export function trackAccounts(
  chain: SolanaChain,
  trackId: string,
  sequence = 0,
): Record<"config" | "track" | "commit", string> {
  const program = chain.program("state-root");
  return {
    config: program.derive("config"),
    track: program.derive("track", fromHex(trackId)),
    commit: program.derive("commit", fromHex(trackId), numberToBytesLE(sequence, 8)),
  };
}

const exists = ({ keyId, threshold }: StoredTrack): boolean => keyId !== ZERO_HASH || threshold !== 0;

/** The chain as it was when the track was opened, if an upgrade has since put a new contract beside that one. */
export function holdingTrack(chain: EvmChain, trackId: string): Promise<EvmChain> {
  return chain.holding("state-root", async (it) => exists(await it.view("state-root", "trackOf", trackId)));
}

/** An outdated contract or program takes only signatures that never expire, and none such is made or sent. */
export async function checkTakesVotes(chain: Chain, trackId: string): Promise<void> {
  checkUpToDate(chain, "state-root");
  const home = await chain.match<Promise<Chain>>({
    evm: (evm) => holdingTrack(evm, trackId),
    solana: async (it) => it,
  });
  if (home === chain) return;
  const cause = `the track ${trackId} is in a contract that an upgrade has replaced`;
  throw failure("upgrade_needed", `${cause}, and takes no more votes; open a new track with its newest root`);
}

export async function fetchTrack(chain: Chain, trackId: string): Promise<Track> {
  const stored = await chain.match<Promise<StoredTrack | undefined>>({
    evm: async (evm) => (await holdingTrack(evm, trackId)).view("state-root", "trackOf", trackId),
    solana: (solana) => solana.load("state-root", "Track", trackAccounts(solana, trackId).track),
  });
  if (!stored || !exists(stored)) throw refusal(errors, "unknown_track", { trackId });
  const { keyId, root, epoch, threshold } = stored;
  return {
    trackId,
    rule: threshold === 0 ? "proof" : "validators",
    keyId: keyId === ZERO_HASH ? null : keyId,
    root,
    sequence: Number(stored.sequence),
    epoch,
    validators: stored.validators.map((it) => getAddress(it)),
    threshold,
  };
}

export async function fetchCommit(chain: Chain, trackId: string, sequence: number): Promise<Commit> {
  const stored = await chain.match<Promise<StoredCommit | undefined>>({
    evm: async (evm) => (await holdingTrack(evm, trackId)).view("state-root", "commitOf", trackId, sequence),
    solana: (solana) => solana.load("state-root", "Commit", trackAccounts(solana, trackId, sequence).commit),
  });
  if (stored && stored.committedAt !== "0")
    return { sequence, root: stored.root, data: stored.data, committedAt: Number(stored.committedAt) };
  throw refusal(errors, "unknown_commit", { latest: (await fetchTrack(chain, trackId)).sequence });
}
