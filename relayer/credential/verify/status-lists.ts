// Status lists, fetched only from where the operator allows.
import { quote } from "../../../sdk/errors.ts";
import { decodeUtf8 } from "../../../sdk/parsing/text.ts";
import { isAllowed } from "../../webhooks/destinations.ts";
import type { CredentialSettings } from "../settings.ts";
import { Findings, Rejection } from "./findings.ts";
import { checkSigned, type Secured } from "./secured.ts";

const MAX_FETCHED_BYTES = 2 ** 20;
export const MAX_UNPACKED_BYTES: number = 2 ** 22;
const MAX_LISTS = 32;

export type Standing = "active" | "revoked" | "suspended";

export interface StatusList {
  /** Throws where the list does not say. */
  standingAt(index: number, purpose?: string): Standing;
  /** How long its issuer lets a copy be kept, in milliseconds. */
  keptFor?: number;
}

/** A list as it was fetched. It is unpacked only once its signature holds. */
export interface OpenedList {
  secured: Secured;
  /** In milliseconds, and both inside its validity. */
  from?: number;
  until?: number;
  unpack(): StatusList | Promise<StatusList>;
}

/** A credential's place in a list. */
export interface StatusEntry {
  kind: string;
  url: string;
  /** The request's Accept header. */
  accept: string;
  index: number;
  purpose?: string;
  /** Throws unless the text says that it is this issuer's list for this address. */
  open(text: string, issuer: string, settings: CredentialSettings): Promise<OpenedList>;
}

interface Copy {
  list: StatusList;
  fetchedAt: number;
  keptUntil: number;
}

export class StatusLists {
  readonly #settings: CredentialSettings;
  readonly #copies = new Map<string, Copy>();

  constructor(settings: CredentialSettings) {
    this.#settings = settings;
  }

  /** Throws if the credential is revoked or suspended. Gives when the list was read. */
  async check(entry: StatusEntry | undefined, issuer: string): Promise<number | undefined> {
    if (!entry) return undefined;
    const { standing, fetchedAt } = await this.#read(entry, issuer).catch((error: Error) => {
      throw new Rejection("status_unavailable", `${quote(entry.url)}: ${error.message}`);
    });
    if (standing !== "active") throw new Rejection("credential_revoked", `the issuer has ${standing} it`);
    return fetchedAt;
  }

  async #read(entry: StatusEntry, issuer: string): Promise<{ standing: Standing; fetchedAt: number }> {
    if (!isAllowed(this.#settings.statusLists.allow, entry.url))
      throw new Error("the operator has not allowed this address");
    const { list, fetchedAt } = await this.#copyOf(entry, issuer);
    return { standing: list.standingAt(entry.index, entry.purpose), fetchedAt };
  }

  async #copyOf(entry: StatusEntry, issuer: string): Promise<Copy> {
    const [name, now] = [`${entry.kind} ${issuer} ${entry.url}`, Date.now()];
    const kept = this.#copies.get(name);
    if (kept && now < kept.keptUntil) return kept;

    const text = decodeUtf8(await this.#fetch(entry)).trim();
    const { secured, from = now, until = Infinity, unpack } = await entry.open(text, issuer, this.#settings);
    await checkSigned(new Findings([]), this.#settings, secured, issuer);
    if (Date.now() < from || now > until) throw new Error("the list is out of date, or not valid yet");

    const list = await unpack();
    const keptFor = Math.min(1000 * this.#settings.statusLists.cacheSeconds, list.keptFor ?? Infinity);
    const copy = { list, fetchedAt: now, keptUntil: Math.min(now + keptFor, until) };
    if (this.#copies.size >= MAX_LISTS) this.#copies.clear();
    this.#copies.set(name, copy);
    return copy;
  }

  async #fetch({ url, accept }: StatusEntry): Promise<Uint8Array> {
    const signal = AbortSignal.timeout(Math.ceil(1000 * this.#settings.statusLists.timeoutSeconds));
    const response = await fetch(url, { redirect: "manual", signal, headers: { accept } }).catch(() => {
      throw new Error("it does not answer");
    });
    const [chunks, reader] = [[] as Uint8Array[], response.body?.getReader()];
    try {
      if (response.status !== 200 || !reader) throw new Error(`it answers with HTTP ${response.status}`);
      for (let size = 0, next = await reader.read(); !next.done; next = await reader.read()) {
        size += next.value.length;
        if (size > MAX_FETCHED_BYTES) throw new Error(`it has more than ${MAX_FETCHED_BYTES} bytes`);
        chunks.push(next.value);
      }
      return Buffer.concat(chunks);
    } finally {
      await reader?.cancel().catch(() => {});
    }
  }
}
