// A clinic's or a pharmacy's side of a check, and the patient's.
import {
  type Audience,
  type Chain,
  type DownloadedPolicy,
  type Holding,
  type PolicyProof,
  provePolicy,
  readKey,
  type SentTransaction,
  verifyPolicyProof,
} from "proofrail";
import { append, type Entry, type Keeper, type Statement } from "./log.ts";
import type { Question } from "./question.ts";

export interface Asking extends Audience {
  asked: string;
}

/** On the patient's own machine. They should know that they are talking to `asking.domain`. */
export async function answer(
  chain: Chain,
  { policy, circuit }: DownloadedPolicy,
  { asked, ...audience }: Asking,
  holding: Holding,
): Promise<PolicyProof> {
  return (await provePolicy(policy, circuit, { ...audience, inputs: { asked }, holding: { ...holding, chain } })).proof;
}

/** The desk pays for the record of each check. The patient needs no wallet. */
export interface Premises extends Keeper {
  domain: string;
  /** From `openLog`. */
  trackId: string;
}

/** Beyond it, the oldest question is dropped. */
const MAX_OPEN = 1000;

export class Desk<Subject extends string, Answer> {
  readonly #premises: Premises;
  readonly #question: Question<Subject, Answer>;
  readonly #compiled: DownloadedPolicy;
  /** By challenge, what was asked and is not answered yet. */
  readonly #open = new Map<string, Subject>();
  #lastAppend: Promise<unknown> = Promise.resolve();

  constructor(premises: Premises, question: Question<Subject, Answer>, compiled: DownloadedPolicy) {
    this.#premises = premises;
    this.#question = question;
    this.#compiled = compiled;
  }

  ask(asked: Subject): Asking {
    const challenge = crypto.randomUUID();
    this.#open.set(challenge, asked);
    for (const [oldest] of this.#open) {
      if (this.#open.size <= MAX_OPEN) break;
      this.#open.delete(oldest);
    }
    return { domain: this.#premises.domain, challenge, asked };
  }

  /** Takes one answer for each challenge, and records its statement's hash on chain. */
  async check(
    challenge: string,
    proof: PolicyProof,
  ): Promise<{ learned: Answer; statement: Statement; entry: Entry; transactions: SentTransaction[] }> {
    const [{ client, domain, trackId }, { policy, key, circuit }] = [this.#premises, this.#compiled];
    const asked = this.#open.get(challenge);
    if (!this.#open.delete(challenge)) throw new Error("the challenge is not ours, or has been answered");
    const verdict = await verifyPolicyProof(policy, readKey(key), proof, {
      domain,
      challenge,
      chain: await client.chain(),
    });
    if (!verdict.valid) throw new Error(`the proof is not valid: ${verdict.reason}`);
    // This input is the patient's own word, and so is disclosed.
    if (this.#question.subjects[verdict.outputs.asked as number] !== asked)
      throw new Error(`the proof is not about ${asked}`);
    const statement = { keyId: circuit.manifest.keyId, publicInputs: verdict.publicInputs };
    const appending = this.#lastAppend.then(() => append(this.#premises, trackId, statement));
    this.#lastAppend = appending.catch(() => undefined);
    return { learned: this.#question.read(verdict.outputs), statement, ...(await appending) };
  }
}
