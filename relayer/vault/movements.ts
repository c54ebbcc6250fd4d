import type { z } from "zod";
import type { ChainEvent } from "../../sdk/chains/transactions.ts";
import { keyOf, type VaultEntry } from "../../sdk/vault/books.ts";
import type { transactions } from "../../sdk/vault/indexed-reads.ts";

type HistoryType = z.output<typeof transactions.output>["items"][number]["type"];

/** What one event does to one vault. `total` and `locked` are changes. */
export interface Movement extends VaultEntry {
  type: HistoryType;
  amount: string;
  counterparty: string | null;
  actor: string | null;
  lockId: string | null;
}

interface Effect {
  type: HistoryType;
  /** Multiples of the amount. */
  total: bigint;
  locked: bigint;
  /** Where the amount goes to the vault of `to`: what that side is called. */
  received?: HistoryType;
}

const EFFECTS: Record<string, Effect> = {
  Deposited: { type: "deposit", total: 1n, locked: 0n },
  Withdrawn: { type: "withdrawal", total: -1n, locked: 0n },
  Transferred: { type: "transfer-out", total: -1n, locked: 0n, received: "transfer-in" },
  Locked: { type: "lock", total: 0n, locked: 1n },
  Unlocked: { type: "unlock", total: 0n, locked: -1n },
  Released: { type: "release", total: 0n, locked: -1n },
  Settled: { type: "settlement-out", total: -1n, locked: -1n, received: "settlement-in" },
};

type Fields = Record<"owner" | "token" | "amount", string> &
  Partial<Record<"to" | "actor" | "operator" | "lockId", string>>;

/** At most one for each vault. Approvals, session keys and other modules' events move nothing. */
export function movementsOf({ module, name, fields }: ChainEvent): Movement[] {
  const effect = module === "vault" ? EFFECTS[name] : undefined;
  if (!effect) return [];
  const { owner, token, amount, to = null, operator, actor = operator ?? null, lockId = null } = fields as Fields;
  const { type, total, locked, received } = effect;
  const units = BigInt(amount);
  const common = { token, amount, actor, lockId };
  const own = { ...common, owner, type, total: total * units, locked: locked * units, counterparty: to };
  if (!received || to === null) return [own];
  if (to === owner) return [{ ...own, total: 0n }];
  return [own, { ...common, owner: to, type: received, total: units, locked: 0n, counterparty: owner }];
}

export function sumByVault(changes: VaultEntry[]): Map<string, VaultEntry> {
  const sums = new Map<string, VaultEntry>();
  for (const { owner, token, total, locked } of changes) {
    const key = keyOf({ owner, token });
    const sum = sums.get(key) ?? { total: 0n, locked: 0n };
    sums.set(key, { owner, token, total: sum.total + total, locked: sum.locked + locked });
  }
  return sums;
}

export function sumByToken(changes: Iterable<{ token: string; total: bigint }>): Map<string, bigint> {
  const sums = new Map<string, bigint>();
  for (const { token, total } of changes) sums.set(token, (sums.get(token) ?? 0n) + total);
  return sums;
}

export const reversed = (change: VaultEntry): VaultEntry => ({
  ...change,
  total: -change.total,
  locked: -change.locked,
});
