// A user's own contract or program, as a manifest keeps it: all that the SDK and a relayer need to serve it.
import type { Idl } from "@coral-xyz/anchor";
import type { JsonFragment } from "ethers";
import { z } from "zod";
import { decimal } from "../parsing/schema.ts";

const sponsoredSchema = z.object({
  once: z
    .array(z.string())
    .optional()
    .describe("The fields that make two requests the same. By default, all but proofs"),
  payer: z.string().optional().describe("Solana: the signer that only pays rent. By default, `payer` or `feePayer`"),
  maxLamports: decimal.optional().describe("Solana: the most that one call may take from that payer"),
});
export type Sponsored = z.infer<typeof sponsoredSchema>;

const leafEventSchema = z.object({
  event: z.string(),
  leaf: z.string().optional().describe("The field with a leaf, or a list of them. Without it, the leaf is emptied"),
  index: z.string().optional().describe("The field with its place. Without it, leaves are appended"),
  root: z.string().optional().describe("The field with the tree's root after this event"),
});

const readingSchema = z.object({ read: z.string(), field: z.string() });

const treeSchema = z.object({
  kind: z.enum(["imt", "lean-imt"]),
  depth: z.int().min(1).max(32).optional().describe("An IMT's"),
  zero: decimal.optional().describe("An IMT's empty leaf. By default, 0"),
  by: z.string().optional().describe("The field that tells apart several trees, such as a group's id"),
  events: z.array(leafEventSchema).min(1),
  current: readingSchema.optional().describe("The app's read that gives the present root, and the field of its answer"),
  size: readingSchema.optional().describe("The same for the number of leaves, which a LeanIMT's root does not fix"),
});
export type Tree = z.infer<typeof treeSchema>;

const objectSchema = z.record(z.string(), z.unknown());

/** Its address is in the manifest's `contracts` under its name, and its keys are in `circuits` as `APP/CIRCUIT`. */
export const appSchema = z.object({
  abi: (z.array(objectSchema) as z.ZodType<JsonFragment[]>).optional(),
  idl: (objectSchema as z.ZodType<unknown> as z.ZodType<Idl>).optional(),
  accounts: z
    .record(z.string(), z.string())
    .optional()
    .describe("Solana: addresses that the IDL cannot give, by the account's name in camelCase"),
  startBlock: z
    .int()
    .min(0)
    .optional()
    .describe("It has no event in an earlier block or slot. By default, the manifest's"),
  sponsor: z.record(z.string(), sponsoredSchema).optional().describe("By action: those that a relayer may pay for"),
  trees: z.record(z.string(), treeSchema).optional(),
});
export type App = z.infer<typeof appSchema>;
