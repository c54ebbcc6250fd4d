import { CID } from "multiformats/cid";
import type { z } from "zod";
import { fromHex, type Hex, keccak, toWords } from "../crypto/bytes.ts";
import { refusal } from "../modules/module.ts";
import { bytes32, parsedBy } from "../parsing/schema.ts";
import { errors } from "./errors.ts";

const NAME = /^[a-z0-9][a-z0-9._-]{0,31}$/;

export const keyIdField: z.ZodType<Hex, string> = bytes32("The key's id: the Keccak-256 of its points");

export const nameField: z.ZodType<string, string> = parsedBy(
  (value) => {
    if (typeof value === "string" && NAME.test(value)) return value;
    throw refusal(errors, "invalid_name");
  },
  { type: "string", pattern: NAME.source, description: "The name" },
);

export const cidField: z.ZodType<string, string> = parsedBy(
  (value) => {
    if (typeof value === "string" && /^[a-z\d]{1,128}$/i.test(value) && isCid(value)) return value;
    throw refusal(errors, "invalid_cid");
  },
  { type: "string", maxLength: 128, description: "An IPFS CID, stored with the record" },
);

/** A statement's id, the same on both chains. */
export function statementIdOf(keyId: Hex, publicInputs: readonly bigint[]): Hex {
  return keccak(fromHex(keyId), toWords(publicInputs));
}

/** Enough of an id for a person to tell two apart. */
export function shortId(id: Hex): string {
  return `${id.slice(0, 10)}…${id.slice(-4)}`;
}

function isCid(text: string): boolean {
  try {
    return CID.parse(text) !== null;
  } catch {
    return false;
  }
}
