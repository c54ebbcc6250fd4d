// What was signed and may still be paid, though the caller was told that it failed. A retry looks here first.

import { z } from "zod";
import { within } from "../errors.ts";
import { checkFormatVersion } from "../parsing/format-version.ts";
import { parseJson, stringifyJson } from "../parsing/json.ts";
import { parseFields } from "../parsing/schema.ts";
import { fileJournal } from "./file-journal.ts";

const JOURNAL_VERSION = 1;

/** The part of the Web Storage interface that is used. A network's journal is never given a secret key. */
export interface Journal {
  getItem(key: string): string | null;
  setItem(key: string, value: string): void;
  removeItem(key: string): void;
}

/** For payments that no later run will try again. */
export function memoryJournal(): Journal {
  const entries = new Map<string, string>();
  return {
    getItem: (key) => entries.get(key) ?? null,
    setItem: (key, value) => void entries.set(key, value),
    removeItem: (key) => void entries.delete(key),
  };
}

const MEMORY = memoryJournal();

/** Files under Node, in a folder for each kind, and in a page its `localStorage`. */
export function usualStorage(kind: "journal" | "keys"): Journal {
  if (typeof globalThis.process?.getBuiltinModule === "function") return fileJournal(globalThis.process, kind);
  try {
    return globalThis.localStorage ?? MEMORY;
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
      return text === null ? undefined : within(`the stored entry ${key}`, () => read(text));
    },
    save: (value) => journal.setItem(key, stringifyJson({ formatVersion: JOURNAL_VERSION, value })),
    erase: () => journal.removeItem(key),
  };
}
