// For a tree whose events do not carry its root. Workers hash it, and after a change only the block that changed.
import { buildTree, type TreeShape } from "../../sdk/trees/build.ts";
import { defineTask } from "../workers/task.ts";

const BLOCK_DEPTH = 8;
export const BLOCK_LEAVES: number = 2 ** BLOCK_DEPTH;
/** About two seconds of hashing. */
const BLOCKS_A_TASK = 16;

export interface Lists {
  shape: TreeShape;
  lists: string[][];
}

export const rootsTask = defineTask(import.meta.url, function roots(_reach, { shape, lists }: Lists): string[] {
  return lists.map((leaves) => `${buildTree(shape, leaves.map(BigInt)).root}`);
});

/** Its leaves never change, so a root that one request has hashed serves every other. */
export interface Block {
  leaves: string[];
  root?: string;
}

/** Fills in the blocks' roots, so a call that is cut short has not worked in vain. */
export async function hashRoot(
  { kind, depth, zero }: TreeShape,
  blocks: Block[],
  hash: (lists: Lists) => Promise<string[]>,
): Promise<string> {
  const rootOf = async (shape: TreeShape, list: string[]): Promise<string> =>
    (await hash({ shape, lists: [list] }))[0] as string;
  if (blocks.length <= 1) return rootOf({ kind, depth, zero }, blocks[0]?.leaves ?? []);
  const lower = { kind, depth: BLOCK_DEPTH, zero };
  for (;;) {
    const missing = blocks.filter(({ root }) => root === undefined).slice(0, BLOCKS_A_TASK);
    if (missing.length === 0) break;
    const roots = await hash({ shape: lower, lists: missing.map(({ leaves }) => leaves) });
    for (const [i, block] of missing.entries()) block.root = roots[i];
  }
  // Either kind, from some level up, is a tree of the same kind over that level's nodes.
  const upper = depth === undefined ? { kind } : { kind, depth: depth - BLOCK_DEPTH, zero: await rootOf(lower, []) };
  return rootOf(
    upper,
    blocks.map(({ root }) => root as string),
  );
}
