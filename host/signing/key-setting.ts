import { resolve } from "node:path";
import type { z } from "zod";
import { failure } from "../../sdk/errors.ts";
import { isRecord } from "../../sdk/parsing/json.ts";
import { parsedBy } from "../../sdk/parsing/schema.ts";
import type { Environment } from "../setting-fields.ts";
import { inFile, inText, type KeySource, type Origin, usualPassword } from "./source.ts";

/** The text of an object's only field, if that has this name. */
function only(value: unknown, field: string): string | undefined {
  const text = isRecord(value) && Object.keys(value).length === 1 ? value[field] : undefined;
  return typeof text === "string" ? text : undefined;
}

/** A secret key in a configuration file. No error quotes the value. @param folder That of the file. */
export function keySetting(folder: string, environment: Environment): z.ZodType<KeySource> {
  function originOf(value: unknown): Origin | undefined {
    if (typeof value === "string") return inText(value, environment);
    const file = only(value, "file");
    return file === undefined ? undefined : inFile(resolve(folder, file));
  }
  function inKeystore(value: unknown): KeySource | undefined {
    if (!isRecord(value)) return undefined;
    const { password: given, ...rest } = value;
    const path = only(rest, "keystore");
    const password = given === undefined ? usualPassword(environment) : originOf(given);
    if (path === undefined || !password) return undefined;
    return { key: inFile(resolve(folder, path)), password, mustBeKeystore: true };
  }
  return parsedBy((value): KeySource => {
    const key = originOf(value);
    if (key) return { key, password: usualPassword(environment) };
    const kms = only(value, "kms");
    const source = kms === undefined ? inKeystore(value) : { kms };
    if (source) return source;
    throw failure("invalid_config", 'expected "env:NAME", { "file" }, { "keystore", "password" } or { "kms" }');
  }, {});
}
