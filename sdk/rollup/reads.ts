import { z } from "zod";
import { listOf } from "../client/api.ts";
import { cursorField, limitField } from "../client/paging.ts";
import { defineRead, refusal } from "../modules/module.ts";
import { decimal } from "../parsing/schema.ts";
import { errors } from "./errors.ts";
import { accountField, accountNonceField, rollupIdField } from "./fields.ts";
import { listedOperationSchema, memberSchema, operationStatusSchema, rollupSchema, termsSchema } from "./shapes.ts";
import { savedAccountSchema } from "./snapshot.ts";
import { fetchDeadline, fetchMember, fetchQueue, fetchRollup } from "./state.ts";

const paging = { cursor: cursorField(/^\d{1,15}$/), limit: limitField };

export const list = defineRead({
  description: "Rollups, newest first. Anyone may open one, with any key",
  path: "list",
  input: () => ({
    sequenced: z.literal("true").optional().describe("Only those that this relayer sequences"),
    ...paging,
  }),
  output: listOf(termsSchema),
});

export const state = defineRead({
  description: "A rollup, straight from the chain",
  path: "{rollupId}",
  input: () => ({ rollupId: rollupIdField }),
  output: rollupSchema.extend({
    entryFee: decimal.describe("In wei or lamports: what each opening, deposit, exit and new key pays the operator"),
    deadline: z.int().nullable().describe("From when it can be frozen, if an entry waits"),
  }),
  async run(chain, { rollupId }) {
    const rollup = await fetchRollup(chain, rollupId);
    const queue = await fetchQueue(chain, rollup);
    return { ...rollup, entryFee: `${queue.entryFee}`, deadline: await fetchDeadline(chain, rollup, queue) };
  },
});

export const member = defineRead({
  description: "An owner's account number, key and claim, straight from the chain",
  path: "{rollupId}/members/{owner}",
  input: (address) => ({ rollupId: rollupIdField, owner: address }),
  output: memberSchema,
  async run(chain, { rollupId, owner }) {
    const found = await fetchMember(chain, rollupId, owner);
    if (found) return found;
    await fetchRollup(chain, rollupId);
    throw refusal(errors, "unknown_account", { owner });
  },
});

export const balance = defineRead({
  description: "An owner's balance under the chain's root, and after what the sequencer has yet to prove",
  path: "{rollupId}/balances/{owner}",
  input: (address) => ({ rollupId: rollupIdField, owner: address }),
  output: z.object({
    account: z.int(),
    isOpen: z.boolean().describe("Whether its opening is settled, so that it can pay and be paid"),
    balance: decimal,
    nonce: z.int(),
    spendable: decimal.describe("After accepted operations and settled entries"),
    nextNonce: z.int().describe("Past every accepted operation, even one that a reorg holds up"),
    minFee: decimal.nullable().describe("null unless this relayer sequences the rollup"),
  }),
});

export const accounts = defineRead({
  description: "Every account under the index's newest root, by number: the pages of a snapshot",
  path: "{rollupId}/accounts",
  input: () => ({ rollupId: rollupIdField, ...paging }),
  output: listOf(savedAccountSchema),
});

export const operation = defineRead({
  description: "How far a transfer or a withdrawal has come",
  path: "{rollupId}/operations/{account}/{nonce}",
  input: () => ({ rollupId: rollupIdField, account: accountField, nonce: accountNonceField }),
  output: operationStatusSchema,
});

export const batches = defineRead({
  description: "A rollup's batches on chain, newest first",
  path: "{rollupId}/batches",
  input: () => ({ rollupId: rollupIdField, ...paging }),
  output: listOf(
    z.object({
      sequence: z.int(),
      root: decimal,
      block: z.int(),
      hash: z.string(),
      operations: z.array(listedOperationSchema),
    }),
  ),
});
