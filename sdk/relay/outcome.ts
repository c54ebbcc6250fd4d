// Holds what a relayer says of a sponsored job against the user's own node.

import { z } from "zod";
import type { Chain } from "../chains/chain.ts";
import { readAsSent, readRequest } from "../client/check-prepared.ts";
import type { Journal } from "../client/journal.ts";
import { failure } from "../errors.ts";
import { findAction } from "../modules/find.ts";
import { PASSING_FAULTS, poll } from "../waiting/poll.ts";
import { Attempts, nameOf } from "./authorizations.ts";
import { isUsed } from "./fate.ts";
import type { Job } from "./jobs.ts";

/** For which the user's node may be behind the relayer's. */
const NODE_LAG_MS = 60_000;
const MAX_WATCHED = 10_000;

/** One request that a relayer is given. */
interface Subject {
  /** The same for a repeat of the request. */
  name: string;
  /** @param hash Of the transaction that the relayer says did it. */
  isDone(hash: string): Promise<boolean>;
  succeeded?(): void;
  failed?(): void;
}

/** By job id. A job that nobody asks for is forgotten once there are too many. */
const watched = new Map<string, Watch>();

export const watchOf = (id: string): Watch | undefined => watched.get(id);

export class Watch {
  readonly #subject: Subject;

  constructor(subject: Subject) {
    this.#subject = subject;
  }

  /** Takes the relayer's answer to the request. A job whose id is no text, or another's, would escape the watch. */
  follow({ id }: { id: unknown }): void {
    const other = watched.get(`${id}`);
    if (typeof id !== "string" || (other && other.#subject.name !== this.#subject.name))
      throw failure("outcome_unknown", "the relayer has the request, and named no job of its own for it");
    watched.set(id, this);
    if (watched.size > MAX_WATCHED) watched.delete(watched.keys().next().value as string);
  }

  /** Call before the caller is told that it failed. */
  failed(): void {
    this.#subject.failed?.();
  }

  /** Throws unless the node shows a success that the relayer tells of. */
  async told({ status, result, error }: Job<{ hash: string }>, timeoutMs = NODE_LAG_MS): Promise<void> {
    if (!result && !error && ["queued", "running"].includes(status)) return;
    const isShown = (hash: string): Promise<boolean | undefined> =>
      poll(Math.min(timeoutMs, NODE_LAG_MS), PASSING_FAULTS, () => this.#subject.isDone(hash));
    if (status === "succeeded" && result && !error && (await isShown(result.hash))) return this.#subject.succeeded?.();
    this.failed();
    if (status !== "failed" || result || !error || error.code === "already_paid")
      throw failure("outcome_unknown", "the relayer says that it is done, but the node does not show that", {
        hash: result?.hash,
      });
  }
}

/** Call before the relayer is given the request. */
export async function watchOver(
  chain: Chain,
  journal: Journal,
  name: string,
  { authorization, ...fields }: { authorization?: object },
): Promise<Watch | undefined> {
  const { input, sponsorable } = findAction(chain, name);
  if (!sponsorable) return undefined;
  if (sponsorable.by === "proof") {
    const request = readAsSent(z.strictObject(input(chain.address)), fields);
    return new Watch({ name: sponsorable.effect(request), isDone: (hash) => sponsorable.isDone(chain, request, hash) });
  }
  if (!authorization) return undefined;
  const attempts = new Attempts(chain, journal, name, readRequest(chain, name, fields).request);
  const given = await attempts.begin(authorization);
  return new Watch({
    name: nameOf(given),
    isDone: (hash) => isUsed(attempts.signer, given, hash),
    succeeded: () => attempts.forget(given),
    failed: () => attempts.noteFailure(given),
  });
}
