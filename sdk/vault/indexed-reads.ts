// No contract can list these, so a relayer answers them from its index.
import { z } from "zod";
import { listOf } from "../client/api.ts";
import { cursorField, limitField } from "../client/paging.ts";
import { defineRead } from "../modules/module.ts";
import { decimal } from "../parsing/schema.ts";

const byToken = { cursor: cursorField(/^(0x[\da-fA-F]{40}|[1-9A-HJ-NP-Za-km-z]{32,44})$/), limit: limitField };
const block = z.int().describe("The block's number, or the slot");
const time = z.int().describe("Unix seconds");

export const balances = defineRead({
  description: "An owner's balance in each token",
  path: "{owner}",
  input: (address) => ({ owner: address, ...byToken }),
  output: listOf(z.object({ token: z.string(), total: decimal, locked: decimal, available: decimal })),
});

const token = z.string().max(64).describe("A token's address, or the symbol of one that the network lists");

export const transactions = defineRead({
  description: "What changed an owner's balances, newest first",
  path: "{owner}/transactions",
  input: (address) => ({
    owner: address,
    token: token.optional(),
    cursor: cursorField(/^\d{1,15}-\d{1,15}$/),
    limit: limitField,
  }),
  output: listOf(
    z.object({
      type: z.enum([
        "deposit",
        "withdrawal",
        "transfer-in",
        "transfer-out",
        "lock",
        "unlock",
        "release",
        "settlement-in",
        "settlement-out",
      ]),
      token: z.string(),
      amount: decimal,
      counterparty: z.string().nullable().describe("Who got a withdrawal, or the other vault's owner"),
      actor: z.string().nullable().describe("The operator of a lock, or the key that signed a withdrawal or transfer"),
      lockId: z.string().nullable(),
      hash: z.string(),
      block,
      time,
    }),
  ),
});

export const tvl = defineRead({
  description: "What all vaults hold together, in each token",
  path: "tvl",
  input: () => byToken,
  output: listOf(z.object({ token: z.string(), total: decimal })),
});

export const snapshots = defineRead({
  description: "A token's total over time, or one owner's balance, as reconciliation found it on chain, newest first",
  path: "snapshots/{token}",
  input: (address) => ({
    token,
    owner: address.optional().describe("Only this owner's vault"),
    cursor: cursorField(/^\d{1,15}$/),
    limit: limitField,
  }),
  output: listOf(
    z.object({
      block,
      time,
      total: decimal,
      locked: decimal.nullable().describe("null without `owner`"),
      held: decimal.nullable().describe("The tokens behind the total; null with `owner`, or if the token did not say"),
    }),
  ),
});
