import { withHex } from "../crypto/bytes.ts";
import { failure } from "../errors.ts";
import { find, moduleOf } from "../modules/find.ts";
import { modules, reads } from "../modules/list.ts";
import { stringifyJson } from "../parsing/json.ts";

/** How a relayer is asked for a read. An app's is at its name, and a node can answer it. */
export function routeOfRead(name: string): { isOfNode: boolean; path(fields: object): string } {
  const isApp = /^[a-z\d-]+\/[a-z\d-]+$/.test(name) && !Object.hasOwn(modules, moduleOf(name));
  const own = isApp ? undefined : find(reads, "read", name);
  // Our reads take a list with commas.
  const spell = (value: unknown): string => {
    const plain = isApp ? withHex(value) : `${value}`;
    return typeof plain === "object" ? stringifyJson(plain) : `${plain}`;
  };
  function path(fields: object): string {
    const given = Object.entries(fields).filter(([, value]) => value !== undefined);
    const query = new URLSearchParams(given.map(([field, value]) => [field, spell(value)]));
    const filled = (own ? `${moduleOf(name)}/${own.path}` : name).replace(/\{(\w+)\}/g, (_, field: string) => {
      const value = query.get(field);
      // A URL swallows these, and the request would reach another route.
      if (!value || /^\.\.?$/.test(value)) throw failure("invalid_request", `${field}: is required`);
      query.delete(field);
      return encodeURIComponent(value);
    });
    return query.size > 0 ? `${filled}?${query}` : filled;
  }
  return { isOfNode: !own || own.run !== undefined, path };
}
