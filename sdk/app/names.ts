// What an app's names become in routes, fields and error codes, and what happens where they clash with ours.
import { COMMON_ERRORS, failure, quote } from "../errors.ts";
import { modules } from "../modules/list.ts";
import { freeName, kebabCase } from "../parsing/spelling.ts";

/** The other first parts of a network's routes, an app file's placeholders, and the modules that are planned. */
const TAKEN_NAMES = "tx relay events faucet auth contract deployer constructor pool secret passkey lending".split(" ");

/** A request has these beside an action's own fields. */
const TAKEN_FIELDS = ["from", "smartAccount", "payer", "authorization", "network"];

export function checkAppName(name: string): void {
  if (!/^[a-z][a-z\d]*(-[a-z\d]+)*$/.test(name) || name.length > 32)
    throw failure("invalid_config", "name: must be at most 32 lower-case letters, digits and dashes, from a letter on");
  if (Object.hasOwn(modules, name) || TAKEN_NAMES.includes(name))
    throw failure("invalid_config", `name: ${quote(name)} is taken by Proofrail; choose another`);
}

/** Of a function, an account, an event or a parameter, as either compiler writes one. */
export function checkIdentifier(name: unknown): void {
  if (typeof name !== "string" || !/^[\p{L}_$][\p{L}\p{N}_$:]{0,127}$/u.test(name))
    throw failure("invalid_config", `${quote(name)} is not a name that a compiler writes`);
}

/** Only a-z, digits and dashes, so that it is one part of a path. */
export function routeName(name: string): string {
  return (
    kebabCase(name)
      .match(/[a-z\d]+/g)
      ?.join("-") ?? "unnamed"
  );
}

/** Each item under its route name. Names that are alike are told apart by a tag: a selector or a discriminator. */
export function byRouteName<T>(items: T[], nameOf: (item: T) => string, tagOf: (item: T) => string): [string, T][] {
  const names = items.map((item) => routeName(nameOf(item)));
  return items.map((item, i) => {
    const name = names[i] as string;
    return [names.indexOf(name) === names.lastIndexOf(name) ? name : `${name}-${tagOf(item)}`, item];
  });
}

export function fieldName(name: string, taken: readonly string[]): string {
  return freeName(name, (it) => TAKEN_FIELDS.includes(it) || taken.includes(it) || it in Object.prototype);
}

/** Clients act on our codes, such as by trying again, so an app's error must not pass for one. */
export function errorCode(app: string, name: string): string {
  const code = routeName(name).replaceAll("-", "_");
  return Object.hasOwn(COMMON_ERRORS, code) ? `${app.replaceAll("-", "_")}_${code}` : code;
}
