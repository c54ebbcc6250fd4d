import { setTimeout as sleep } from "node:timers/promises";
import { Turns } from "../../sdk/waiting/turns.ts";
import type { Sql } from "../database/database.ts";
import { type Bounds, type Page, readBounds, readPage } from "./log.ts";

const POLL_MS = 100;

/**
 * Reads the feed for every client of this process. Clients at one position share a query, and one query runs at a
 * time, so however many replay, they take one connection from the HTTP routes.
 */
export class FeedReader {
  readonly #sql: Sql;
  readonly #pages = new Map<number, Promise<Page>>();
  readonly #turns = new Turns();

  constructor(sql: Sql) {
    this.#sql = sql;
  }

  bounds(): Promise<Bounds> {
    return this.#turns.take(() => readBounds(this.#sql));
  }

  /** An empty page comes only after a pause, so the caller may ask again at once. */
  after(position: number): Promise<Page> {
    const page = this.#pages.get(position) ?? this.#read(position).finally(() => this.#pages.delete(position));
    this.#pages.set(position, page);
    return page;
  }

  async #read(position: number): Promise<Page> {
    const page = await this.#turns.take(() => readPage(this.#sql, position));
    // PGlite answers without yielding to the event loop, and a long replay must not hold up other requests.
    await sleep(page.entries.length === 0 ? POLL_MS : 0);
    return page;
  }
}
