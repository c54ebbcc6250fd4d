// Takes lenders' events, and issues each borrower their score.
import { appendFileSync, existsSync, readFileSync, truncateSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { type Credential, type CredentialKey, issueCredential } from "proofrail";
import { applicationSchema, eventSchema, readSigned } from "./events.ts";
import { type Posted, scoreOf } from "./score.ts";

export const SCORE_TYPE = "CreditScoreCredential";
export const VALID_SECONDS = 900;
/** How far two clocks may differ, and so how old an application may be. */
const DRIFT_SECONDS = 300;

export interface BureauSettings {
  key: CredentialKey;
  /** Where that key is registered. */
  registries: { network: string; issuer: string }[];
  /** The DIDs of those who may post. */
  lenders: string[];
  /** A file of the signed events, one on each line, for one process at a time. Answers are noted beside it. */
  journal: string;
}

function readLines(path: string): unknown[] {
  if (!existsSync(path)) return [];
  const stored = readFileSync(path);
  // A line that a crash cut short was never acknowledged.
  const whole = stored.subarray(0, stored.lastIndexOf("\n") + 1);
  truncateSync(path, whole.length);
  return `${whole}`.split("\n").flatMap((line) => (line ? [JSON.parse(line)] : []));
}

function appendLine(path: string, value: unknown): void {
  appendFileSync(path, `${JSON.stringify(value)}\n`, { flush: true, mode: 0o600 });
}

export class Bureau {
  readonly #settings: BureauSettings;
  readonly #events = new Map<string, Posted>();
  /** When each application that has been answered was signed. A credential has the score in the clear. */
  readonly #answered = new Map<string, number>();

  constructor(settings: BureauSettings) {
    this.#settings = settings;
    for (const line of readLines(settings.journal)) this.#events.set(...this.#read(line));
    for (const line of readLines(`${settings.journal}.answered`)) {
      const { id, signedAt } = line as { id: string; signedAt: number };
      this.#answered.set(id, signedAt);
    }
  }

  /** Says whether the event is new. The same one again is no error, and is not counted. */
  post(signed: unknown): boolean {
    const [id, event] = this.#read(signed);
    if (!this.#settings.lenders.includes(event.lender)) throw new Error("the signer is not one of the lenders");
    if (event.at > Date.now() / 1000 + DRIFT_SECONDS) throw new Error("the event's time has not come");
    const earlier = this.#events.get(id);
    if (earlier && !isDeepStrictEqual(earlier, event)) throw new Error("the lender has another event with this id");
    if (earlier) return false;
    appendLine(this.#settings.journal, signed);
    this.#events.set(id, event);
    return true;
  }

  /** @param now Unix seconds, on the clock of the chain where the credential is to be proved. */
  issue(application: unknown, now: number): Credential {
    const { key, registries } = this.#settings;
    const { signer: did, content, signedAt } = readSigned(applicationSchema, application, key.did);
    if (Math.abs(Date.now() - signedAt) > DRIFT_SECONDS * 1000) throw new Error("the application is too old");
    const events = [...this.#events.values()].filter(({ borrower }) => borrower === did);
    // Or a new key would escape a bad history, and start with a middling score.
    if (events.length === 0) throw new Error("no lender has reported on this borrower");
    this.#answerOnce(`${did} ${content.nonce}`, signedAt);
    const dates = { validFrom: now - DRIFT_SECONDS, validUntil: now + VALID_SECONDS };
    const [holder, claims] = [{ did, holderKey: content.holderKey }, { score: scoreOf(events) }];
    return issueCredential(key, { type: SCORE_TYPE, holder, claims, registries, ...dates });
  }

  #answerOnce(id: string, signedAt: number): void {
    for (const [other, at] of this.#answered) if (Date.now() - at > DRIFT_SECONDS * 1000) this.#answered.delete(other);
    if (this.#answered.has(id)) throw new Error("the application has been answered");
    appendLine(`${this.#settings.journal}.answered`, { formatVersion: 1, id, signedAt });
    this.#answered.set(id, signedAt);
  }

  #read(signed: unknown): [id: string, event: Posted] {
    const { signer: lender, content } = readSigned(eventSchema, signed, this.#settings.key.did);
    return [`${lender} ${content.eventId}`, { ...content, lender }];
  }
}
