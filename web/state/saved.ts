// Everything that the console keeps is in localStorage, as `{ formatVersion, value }` under `proofrail/KIND/…`.
import type { NetworkInfo } from "../../sdk/index.ts";
import { InputError } from "../text/advice.ts";

const FORMAT_VERSION = 1;

export interface Saved<T> {
  /** Nothing, if it is missing, damaged or of another version. */
  load(): T | undefined;
  /** Throws rather than lose it, or replace what a newer console wrote. */
  save(value: T): void;
  erase(): void;
}

function keyOf(kind: string, { name, chainId }: NetworkInfo, id?: string): string {
  return ["proofrail", kind, name, chainId, id ?? []].flat().join("/");
}

export function savedIds(kind: string, info: NetworkInfo): string[] {
  const prefix = keyOf(kind, info, "");
  return Object.keys(localStorage).flatMap((key) => (key.startsWith(prefix) ? key.slice(prefix.length) : []));
}

export function saved<T>(kind: string, info: NetworkInfo, id?: string): Saved<T> {
  const key = keyOf(kind, info, id);
  function entry(): { formatVersion?: number; value?: T } {
    try {
      return JSON.parse(localStorage.getItem(key) ?? "") ?? {};
    } catch {
      return {};
    }
  }
  const isNewer = (): boolean => Number(entry().formatVersion) > FORMAT_VERSION;
  return {
    load: () => (entry().formatVersion === FORMAT_VERSION ? entry().value : undefined),
    save(value) {
      if (isNewer()) throw new InputError("A newer console saved this in your browser. Go on with that version.");
      try {
        localStorage.setItem(key, JSON.stringify({ formatVersion: FORMAT_VERSION, value }));
      } catch {
        throw new InputError("This browser will not save your progress. Let this site store data, and try again.");
      }
    },
    erase() {
      if (entry().formatVersion === FORMAT_VERSION) localStorage.removeItem(key);
    },
  };
}
