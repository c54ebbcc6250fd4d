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

/** On every network. @param change Gives nothing for a value that is to stay. */
export function rewriteSaved<T>(kind: string, change: (value: T, id: string) => T | undefined): void {
  for (const key of Object.keys(localStorage).filter((it) => it.startsWith(`proofrail/${kind}/`))) {
    const kept = savedAt<T>(key);
    const value = kept.load();
    const changed = value && change(value, key.slice(key.lastIndexOf("/") + 1));
    if (changed) kept.save(changed);
  }
}

export function saved<T>(kind: string, info: NetworkInfo, id?: string): Saved<T> {
  return savedAt(keyOf(kind, info, id));
}

function savedAt<T>(key: string): Saved<T> {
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
