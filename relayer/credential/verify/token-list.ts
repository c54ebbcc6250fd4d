// The IETF's Token Status List, in its JWT form: what a JWT's `status` claim points to.
import { inflateSync } from "node:zlib";
import { z } from "zod";
import { httpUrl } from "../../../host/setting-fields.ts";
import { quote, within } from "../../../sdk/errors.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import { Rejection } from "./findings.ts";
import type { Document } from "./secured.ts";
import { MAX_UNPACKED_BYTES, type Standing, type StatusEntry, type StatusList } from "./status-lists.ts";

const TYPE = "statuslist+jwt";
/** By value. The others mean what an application says. */
const STANDINGS: Standing[] = ["active", "revoked", "suspended"];

const entrySchema = z.object({ idx: z.int().min(0), uri: httpUrl.max(2000) });
const listSchema = z.object({
  ttl: z.number().min(0).optional(),
  status_list: z.object({ bits: z.literal([1, 2, 4, 8]), lst: z.string().regex(/^[\w-]+$/) }),
});

export function tokenEntry(status: Document): StatusEntry {
  const other = Object.keys(status).find((name) => name !== "status_list");
  if (other !== undefined) throw new Rejection("status_unavailable", `a status by ${quote(other)} cannot be read here`);
  const { idx: index, uri: url } = within("status.status_list", () => parseFields(entrySchema, status.status_list));
  return {
    ...{ kind: TYPE, url, accept: `application/${TYPE}`, index },
    async open(text, issuer) {
      const { readJwt, securedBy } = await import("./jws.ts");
      const jwt = readJwt(text, "list");
      const { iss = issuer, sub } = jwt.claims;
      if (jwt.header.typ !== TYPE || iss !== issuer || sub !== url)
        throw new Error("it is not this issuer's status list for that address");
      const secured = securedBy(jwt, jwt.claims);
      const until = secured.until === undefined ? undefined : secured.until - 1;
      return { secured, from: secured.from, until, unpack: () => unpack(jwt.claims) };
    },
  };
}

function unpack(claims: Document): StatusList {
  const { ttl, status_list: list } = parseFields(listSchema, claims);
  const bytes = inflateSync(Buffer.from(list.lst, "base64url"), { maxOutputLength: MAX_UNPACKED_BYTES });
  return {
    keptFor: ttl === undefined ? undefined : 1000 * ttl,
    standingAt(index) {
      // Unlike a Bitstring Status List, it fills each byte from the lowest bit.
      const at = index * list.bits;
      const byte = bytes[Math.floor(at / 8)];
      if (byte === undefined) throw new Error(`the list has no status at ${index}`);
      const value = (byte >> (at % 8)) & (2 ** list.bits - 1);
      const standing = STANDINGS[value];
      if (!standing) throw new Error(`the status ${value} has no meaning here`);
      return standing;
    },
  };
}
