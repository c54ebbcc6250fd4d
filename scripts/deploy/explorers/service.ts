// What Sourcify and Etherscan have in common: a submission becomes a job, which is asked about until it ends.
import type { CompilerInput } from "./sources.ts";

const REQUEST_MS = 60_000;

export interface Submission {
  chainId: string;
  address: string;
  /** `FILE:NAME`. */
  contract: string;
  compiler: string;
  constructorArguments: string;
  /** The one that made it, if that is known. */
  transaction?: string;
  input: CompilerInput;
}

/**
 * - `queued`: ask about this job.
 * - `busy`, `away`: make the same request later. The service has answered, or it has not.
 * - `unseen`: submit later, since the service does not have the contract yet.
 * - `mismatch`: these sources do not give this contract, or something else is wrong with this submission.
 * - `refused`: no other contract would fare better, as with a wrong key or a chain that it lacks.
 */
export type Answer =
  | { kind: "verified" }
  | { kind: "already_verified" }
  | { kind: "queued"; job: string }
  | { kind: "busy" | "away" | "unseen" | "mismatch" | "refused"; reason: string };

export interface Service {
  name: "Sourcify" | "Etherscan";
  submit(submission: Submission): Promise<Answer>;
  check(job: string, submission: Submission): Promise<Answer>;
}

/** @param read Gets any answer but a throttle or a server's fault, and gives nothing for one that it does not know. */
export async function request(
  url: URL,
  init: RequestInit,
  read: (body: unknown) => Answer | undefined,
): Promise<Answer> {
  let response: Response;
  try {
    response = await fetch(url, { ...init, signal: AbortSignal.timeout(REQUEST_MS) });
  } catch (error) {
    // The error's message may quote the URL, and with it the key.
    const { name, cause } = error as Error & { cause?: { code?: string } };
    return { kind: "away", reason: `${url.host} cannot be reached (${cause?.code ?? name})` };
  }
  const { status } = response;
  const body: unknown = await response.json().catch(() => undefined);
  if (status === 429) return { kind: "busy", reason: "too many requests" };
  const unknown: Answer = { kind: "away", reason: `${url.host} did not answer as its API does (HTTP ${status})` };
  return (status < 500 && read(body)) || unknown;
}
