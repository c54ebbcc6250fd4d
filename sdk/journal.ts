// What was signed and may still be paid, though the caller was told that it failed. A retry looks here first.
import { z } from "zod";
import { within } from "./errors.ts";
import { checkFormatVersion } from "./format-version.ts";
import { parseJson, stringifyJson } from "./json.ts";
import { parseFields } from "./schema.ts";

const JOURNAL_VERSION = 1;

/** The part of the Web Storage interface that is used. It is never given a secret key. */
export interface Journal {
  getItem(key: string): string | null;
  setItem(key: string, value: string): void;
  removeItem(key: string): void;
}

const remembered = new Map<string, string>();

const MEMORY: Journal = {
  getItem: (key) => remembered.get(key) ?? null,
  setItem: (key, value) => void remembered.set(key, value),
  removeItem: (key) => void remembered.delete(key),
};

/** A page's `localStorage`, and elsewhere the memory of this process. */
export function usualJournal(): Journal {
  try {
    return globalThis.window?.localStorage ?? MEMORY;
  } catch {
    // The page may not store anything.
    return MEMORY;
  }
}

export interface JournalEntry<T> {
  load(): T | undefined;
  save(value: T): void;
  erase(): void;
}

export function journalEntry<T>(journal: Journal, name: string, schema: z.ZodType<T>): JournalEntry<T> {
  const key = `proofrail/${name}`;
  function read(text: string): T {
    const json = parseJson(text);
    checkFormatVersion(json, "it", JOURNAL_VERSION);
    return parseFields(z.object({ value: schema }), json, "unreadable_file").value as T;
  }
  return {
    load() {
      const text = journal.getItem(key);
      return text === null ? undefined : within(`the journal's entry ${key}`, () => read(text));
    },
    save: (value) => journal.setItem(key, stringifyJson({ formatVersion: JOURNAL_VERSION, value })),
    erase: () => journal.removeItem(key),
  };
}
