import { z } from "zod";
import type { Tree } from "../app/description.ts";
import { listOf } from "../client/api.ts";
import { indexReach } from "../client/events.ts";
import type { Deployment } from "../deployment/manifest.ts";
import { failure, quote } from "../errors.ts";
import { decimal } from "../parsing/schema.ts";

/** A client downloads and hashes every leaf. */
export const MAX_LEAVES: number = 2 ** 20;
export const MAX_LEAVES_A_PAGE = 10_000;

export const leafPageSchema = listOf(decimal).extend({
  start: z.int().describe("The place of the first item"),
  size: z.int().describe("How many leaves the tree has now, emptied ones too"),
  root: decimal.describe("Of the tree as it is now"),
  ...indexReach,
});
export type LeafPage = z.infer<typeof leafPageSchema>;

/** @param name `APP/TREE`. */
export function findTree({ apps = {} }: Pick<Deployment, "apps">, name: string): Tree {
  const all = new Map(
    Object.entries(apps).flatMap(([app, { trees = {} }]) =>
      Object.entries(trees).map(([key, it]) => [`${app}/${key}`, it]),
    ),
  );
  const tree = all.get(name);
  if (tree) return tree;
  throw failure("not_found", `there is no tree ${quote(name)}; there are ${[...all.keys()].join(", ") || "none"}`);
}

export function checkBy({ by: field }: Tree, given: unknown): void {
  if (field !== undefined && given === undefined)
    throw failure("invalid_request", `by: is required, since there is a tree for each ${field}`);
  if (field === undefined && given !== undefined) throw failure("invalid_request", "by: there is only one such tree");
}
