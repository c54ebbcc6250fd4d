// Compiled policies' files on this machine's disk, for the prover and for downloads. The database is the record.
import { mkdtempSync } from "node:fs";
import { mkdir, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Sql } from "../database/database.ts";
import { fileOf } from "./store.ts";

export class PolicyFolders {
  readonly #sql: Sql;
  readonly #copies = new Map<string, Promise<void>>();
  #root?: string;

  constructor(sql: Sql) {
    this.#sql = sql;
  }

  /** Only this user can write there, and it is deleted when the relayer stops. */
  get root(): string {
    this.#root ??= mkdtempSync(join(tmpdir(), "proofrail-policies-"));
    return this.#root;
  }

  /** A compiled policy's folder, with at least these files. */
  async holding(hash: string, ...names: string[]): Promise<string> {
    const folder = join(this.root, hash);
    for (const name of names) {
      const path = join(folder, name);
      const copy = async (): Promise<void> => {
        await mkdir(folder, { recursive: true });
        await writeFile(path, await fileOf(this.#sql, hash, name));
      };
      const forget = (error: unknown): never => {
        this.#copies.delete(path);
        throw error;
      };
      if (!this.#copies.has(path)) this.#copies.set(path, copy().catch(forget));
      await this.#copies.get(path);
    }
    return folder;
  }

  async remove(): Promise<void> {
    if (this.#root) await rm(this.#root, { recursive: true, force: true, maxRetries: 3 });
  }
}
