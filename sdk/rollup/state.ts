// The module's state, in one shape from either chain.
import type { Chain } from "../chains/chain.ts";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { refusal } from "../modules/module.ts";
import { findMember, memberAccounts, rollupAddress } from "./accounts.ts";
import { errors } from "./errors.ts";
import { kindNumber } from "./operation.ts";
import { type Member, memberSchema, type Rollup, rollupSchema } from "./shapes.ts";

type StoredRollup = Omit<Rollup, "queueHead" | "queueTail"> & Record<"queueHead" | "queueTail", string>;
type Entry = { kind: number; queuedAt: string };
type SolanaMember = Omit<Member, "isExiting"> & { waiting: Entry[] };

export async function fetchRollup(chain: Chain, rollupId: string): Promise<Rollup> {
  const stored = await chain.match<Promise<StoredRollup | undefined>>({
    evm: (evm) => evm.view("rollup", "rollupOf", rollupId),
    solana: (solana) => solana.load("rollup", "Instance", rollupAddress(solana, rollupId)),
  });
  if (!stored?.batchSize) throw refusal(errors, "unknown_rollup", { rollupId });
  return rollupSchema.parse({
    ...stored,
    rollupId,
    queueHead: Number(stored.queueHead),
    queueTail: Number(stored.queueTail),
  });
}

export async function fetchMember(
  chain: Chain,
  rollupId: string,
  owner: string,
  { finalized = false } = {},
): Promise<Member | undefined> {
  const stored = await chain.match<Promise<Member | undefined>>({
    evm: (evm) => evm[finalized ? "viewFinalized" : "view"]("rollup", "memberOf", rollupId, owner),
    async solana(solana) {
      const [{ member }, commitment] = [memberAccounts(solana, rollupId, owner), finalized ? "finalized" : "confirmed"];
      const it = await solana.load<SolanaMember>("rollup", "Member", member, { commitment });
      return it && { ...it, isExiting: it.waiting.some(({ kind }) => kind === kindNumber("exit")) };
    },
  });
  return stored && stored.key !== "0" ? memberSchema.parse(stored) : undefined;
}

/** When the rollup can be frozen, unless a batch takes its oldest entry first. In Unix seconds. */
export async function fetchDeadline(
  chain: Chain,
  { rollupId, queueHead, queueTail, delay, isFrozen }: Rollup,
): Promise<number | null> {
  if (isFrozen || queueHead === queueTail) return null;
  const oldest = await chain.match<Promise<Entry | undefined>>({
    evm: (evm) => evm.view("rollup", "entryOf", rollupId, queueHead),
    solana: async (solana) =>
      (await findMember<SolanaMember>(solana, rollupId, "nextEntry", queueHead))?.state.waiting[0],
  });
  return oldest?.kind ? Number(oldest.queuedAt) + delay : null;
}

/** The member account to freeze with. The owner's own comes first, since some nodes refuse to search for another. */
export async function overdueMember(
  chain: SolanaChain,
  { rollupId, queueHead, delay }: Rollup,
  owner: string,
): Promise<string | undefined> {
  const { member } = memberAccounts(chain, rollupId, owner);
  const oldest = (await chain.load<SolanaMember>("rollup", "Member", member))?.waiting[0];
  if (oldest && Number(oldest.queuedAt) + delay <= (await chain.now())) return member;
  return (await findMember(chain, rollupId, "nextEntry", queueHead))?.address;
}
