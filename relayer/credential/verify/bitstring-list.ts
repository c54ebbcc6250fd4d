// The W3C's Bitstring Status List, and Status List 2021, which came before it.
import { gunzipSync } from "node:zlib";
import { z } from "zod";
import { httpUrl } from "../../../host/setting-fields.ts";
import { quote, within } from "../../../sdk/errors.ts";
import { parseJson } from "../../../sdk/parsing/json.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import { Rejection } from "./findings.ts";
import { readCredentialForm } from "./form.ts";
import { openSecured } from "./open.ts";
import type { Document } from "./secured.ts";
import { MAX_UNPACKED_BYTES, type StatusEntry, type StatusList } from "./status-lists.ts";

/** Each list's type, with what comes before the base64url of its bits. */
const PREFIXES = { BitstringStatusList: "u", StatusList2021: "" };
type Kind = keyof typeof PREFIXES;

const LEAST_BYTES = 2 ** 14;

const entrySchema = z.object({
  statusPurpose: z.string(),
  statusListIndex: z.string().regex(/^\d{1,9}$/, "expected a whole number, as text"),
  statusListCredential: httpUrl.max(2000),
  statusSize: z.number().default(1),
});

/** Nothing, for an entry that is about neither revocation nor suspension. */
export function bitstringEntry(given: Document & { type: string }): StatusEntry | undefined {
  const kind = (Object.keys(PREFIXES) as Kind[]).find((it) => given.type === `${it}Entry`);
  if (!kind) throw new Rejection("status_unavailable", `a ${quote(given.type)} cannot be read here`);
  const entry = within("credentialStatus", () => parseFields(entrySchema, given));
  const { statusPurpose: purpose, statusListCredential: url } = entry;
  if (purpose !== "revocation" && purpose !== "suspension") return undefined;
  if (entry.statusSize !== 1) throw new Rejection("status_unavailable", `a status for ${purpose} must be one bit`);
  return {
    ...{ kind, url, accept: "*/*", index: Number(entry.statusListIndex), purpose },
    async open(text, issuer, settings) {
      const secured = await openSecured(text.startsWith("{") ? parseJson(text) : text, "credential", settings);
      const { id = url, types, from, until, subject, ...form } = readCredentialForm(secured);
      if (form.issuer !== issuer || id !== url || !types.includes(`${kind}Credential`))
        throw new Error("it is not this issuer's status list for that address");
      return { secured, from, until, unpack: () => unpack(kind, subject) };
    },
  };
}

async function unpack(kind: Kind, subject: Document): Promise<StatusList> {
  const subjectSchema = z.object({
    type: z.literal(kind),
    statusPurpose: z.union([z.string(), z.array(z.string())]),
    encodedList: z.string().regex(new RegExp(`^${PREFIXES[kind]}[\\w+/-]+=*$`)),
  });
  const { statusPurpose, encodedList } = parseFields(subjectSchema, subject);
  const packed = Buffer.from(encodedList.slice(PREFIXES[kind].length), "base64url");
  // A copy, since Bitstring reads the whole of the memory behind its buffer.
  const buffer = Uint8Array.from(gunzipSync(packed, { maxOutputLength: MAX_UNPACKED_BYTES }));
  if (buffer.length < LEAST_BYTES) throw new Error("the list is shorter than its specification allows");
  const { Bitstring } = await import("@digitalbazaar/bitstring");
  const bits = new Bitstring({ buffer });
  return {
    standingAt(index, purpose = "") {
      if (![statusPurpose].flat().includes(purpose) || index >= 8 * buffer.length)
        throw new Error(`the list has no bit for ${purpose} at ${index}`);
      if (!bits.get(index)) return "active";
      return purpose === "revocation" ? "revoked" : "suspended";
    },
  };
}
