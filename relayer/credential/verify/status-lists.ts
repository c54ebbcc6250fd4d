// Bitstring Status Lists, fetched only from where the operator allows.
import { gunzipSync } from "node:zlib";
import { z } from "zod";
import { httpUrl } from "../../../host/setting-fields.ts";
import { quote, within } from "../../../sdk/errors.ts";
import { parseJson } from "../../../sdk/parsing/json.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import { decodeUtf8 } from "../../../sdk/parsing/text.ts";
import { isAllowed } from "../../webhooks/destinations.ts";
import type { CredentialSettings } from "../settings.ts";
import { Findings, Rejection } from "./findings.ts";
import { readCredentialForm } from "./form.ts";
import { openSecured } from "./open.ts";
import { checkSigned, type Document } from "./secured.ts";

const MAX_FETCHED_BYTES = 2 ** 20;
/** The specification's least, and ours at the most. */
const LIST_BYTES = { least: 2 ** 14, most: 2 ** 22 };
const MAX_LISTS = 32;

const entrySchema = z.object({
  statusPurpose: z.string(),
  statusListIndex: z.string().regex(/^\d{1,9}$/, "expected a whole number, as text"),
  statusListCredential: httpUrl.max(2000),
  statusSize: z.number().default(1),
});

const subjectSchema = z.object({
  type: z.literal("BitstringStatusList"),
  statusPurpose: z.union([z.string(), z.array(z.string())]),
  encodedList: z.string().regex(/^u[\w-]+$/),
});

interface StatusList {
  purposes: string[];
  bits: Uint8Array;
  fetchedAt: number;
  keptUntil: number;
}

export class StatusLists {
  readonly #settings: CredentialSettings;
  readonly #lists = new Map<string, StatusList>();

  constructor(settings: CredentialSettings) {
    this.#settings = settings;
  }

  /** Throws if the credential is revoked or suspended. Gives when the list was read, unless it is about neither. */
  async check(given: Document, issuer: string): Promise<number | undefined> {
    const entry = within("credentialStatus", () => parseFields(entrySchema, given));
    const { statusPurpose: purpose, statusListCredential: url } = entry;
    if (purpose !== "revocation" && purpose !== "suspension") return undefined;
    const unavailable = (cause: string): Rejection => new Rejection("status_unavailable", `${quote(url)}: ${cause}`);
    if (!isAllowed(this.#settings.statusLists.allow, url))
      throw unavailable("the operator has not allowed this address");
    const { purposes, bits, fetchedAt } = await this.#listAt(url, issuer).catch((error: Error) => {
      throw unavailable(error.message);
    });
    const index = Number(entry.statusListIndex);
    if (!purposes.includes(purpose) || entry.statusSize !== 1 || index >= 8 * bits.length)
      throw unavailable(`the list has no bit for ${purpose} at ${index}`);
    const { Bitstring } = await import("@digitalbazaar/bitstring");
    if (new Bitstring({ buffer: bits }).get(index))
      throw new Rejection(
        "credential_revoked",
        `the issuer has ${purpose === "revocation" ? "revoked" : "suspended"} it`,
      );
    return fetchedAt;
  }

  async #listAt(url: string, issuer: string): Promise<StatusList> {
    const [name, now] = [`${issuer} ${url}`, Date.now()];
    const kept = this.#lists.get(name);
    if (kept && now < kept.keptUntil) return kept;

    const text = decodeUtf8(await this.#fetch(url)).trim();
    const secured = await openSecured(text.startsWith("{") ? parseJson(text) : text, "credential", this.#settings);
    const { id = url, types, from = now, until = Infinity, subject, ...form } = readCredentialForm(secured);
    if (form.issuer !== issuer || id !== url || !types.includes("BitstringStatusListCredential"))
      throw new Error("it is not this issuer's status list for that address");
    await checkSigned(new Findings([]), this.#settings, secured, issuer);
    if (now < from || now > until) throw new Error("the list is out of date, or not valid yet");

    const { statusPurpose, encodedList } = parseFields(subjectSchema, subject);
    const packed = Buffer.from(encodedList.slice(1), "base64url");
    // A copy, since Bitstring reads the whole of the memory behind its buffer.
    const bits = Uint8Array.from(gunzipSync(packed, { maxOutputLength: LIST_BYTES.most }));
    if (bits.length < LIST_BYTES.least) throw new Error("the list is shorter than its specification allows");
    const keptUntil = Math.min(now + 1000 * this.#settings.statusLists.cacheSeconds, until);
    const list = { purposes: [statusPurpose].flat(), bits, fetchedAt: now, keptUntil };
    if (this.#lists.size >= MAX_LISTS) this.#lists.clear();
    this.#lists.set(name, list);
    return list;
  }

  async #fetch(url: string): Promise<Uint8Array> {
    const signal = AbortSignal.timeout(Math.ceil(1000 * this.#settings.statusLists.timeoutSeconds));
    const response = await fetch(url, { redirect: "manual", signal }).catch(() => {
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
