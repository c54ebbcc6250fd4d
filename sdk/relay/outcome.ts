// Holds what a relayer says of a sponsored job against the user's own node.
import { z } from "zod";
import type { Chain } from "../chains/chain.ts";
import { readAsSent, readRequest } from "../check-prepared.ts";
import { failure } from "../errors.ts";
import type { Journal } from "../journal.ts";
import { actions } from "../modules.ts";
import { find } from "../perform.ts";
import { PASSING_FAULTS, poll } from "../poll.ts";
import { Attempts } from "./authorizations.ts";

/** For which the user's node may be behind the relayer's. */
const NODE_LAG_MS = 60_000;
const MAX_WATCHED = 10_000;

export interface Watch {
  /** The relayer has taken the request. */
  accepted(): void;
  /** The caller is about to be told that it failed. */
  failed(): void;
  /** Throws unless the node shows what the relayer says this transaction did. */
  check(hash: string, timeoutMs: number): Promise<void>;
}

/** Call before the relayer is given the request. */
export async function watchOver(
  chain: Chain,
  journal: Journal,
  name: string,
  { authorization, ...fields }: { authorization?: object },
): Promise<Watch | undefined> {
  const { input, sponsorable } = find(actions, "action", name);
  if (!sponsorable) return undefined;
  if (sponsorable.by === "proof") {
    const request = readAsSent(z.strictObject(input(chain.address)), fields);
    return { accepted() {}, failed() {}, check: checking(() => sponsorable.isDone(chain, request)) };
  }
  if (!authorization) return undefined;
  const attempts = new Attempts(chain, journal, name, readRequest(chain, name, fields).request);
  const given = await attempts.describe(authorization);
  return {
    accepted: () => attempts.forget(given),
    failed: () => attempts.noteFailure(given),
    check: checking((hash) => attempts.isUsed(given, hash)),
  };
}

function checking(isShown: (hash: string) => Promise<boolean>): Watch["check"] {
  return async (hash, timeoutMs) => {
    if (await poll(Math.min(timeoutMs, NODE_LAG_MS), PASSING_FAULTS, () => isShown(hash))) return;
    throw failure("outcome_unknown", `the relayer says that ${hash} did it, but the node does not show that`, { hash });
  };
}

/** By job id. A job that nobody waits for is forgotten once there are too many. */
const watched = new Map<string, Watch>();

export function watchJob(id: string, watch: Watch): void {
  watched.set(id, watch);
  if (watched.size > MAX_WATCHED) watched.delete(watched.keys().next().value as string);
}

export function watchOf(id: string): Watch | undefined {
  return watched.get(id);
}
