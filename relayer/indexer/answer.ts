import type { z } from "zod";
import type { Chain } from "../../sdk/chains/chain.ts";
import type { Read } from "../../sdk/modules/module.ts";
import type { Sql } from "../database/database.ts";
import type { SenderConfig } from "../settings/network.ts";

/** Above every block and event id. */
export const NEWEST: number = Number.MAX_SAFE_INTEGER;

/** Answers a read from the index. */
export type Answer<Of extends Pick<Read, "input" | "output">> = (
  sql: Sql,
  network: string,
  fields: z.output<z.ZodObject<ReturnType<Of["input"]>>>,
  chain: Chain,
  sender?: SenderConfig,
) => Promise<z.output<Of["output"]>>;

/** By `module/name`. Each gets the fields that its own read has parsed. */
export type Answers = Readonly<
  Record<string, (sql: Sql, network: string, fields: never, chain: Chain, sender?: SenderConfig) => Promise<unknown>>
>;
