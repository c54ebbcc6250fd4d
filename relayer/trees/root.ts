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

/** @param blockRoots Those that are missing are filled in, so a call that is cut short has not worked in vain. */
export async function hashRoot(
  { kind, depth, zero }: TreeShape,
  leaves: string[],
  blockRoots: (string | undefined)[],
  hash: (lists: Lists) => Promise<string[]>,
): Promise<string> {
  const rootOf = async (shape: TreeShape, list: string[]): Promise<string> =>
    (await hash({ shape, lists: [list] }))[0] as string;
  if (leaves.length <= BLOCK_LEAVES) return rootOf({ kind, depth, zero }, leaves);
  const lower = { kind, depth: BLOCK_DEPTH, zero };
  const missing = [...blockRoots.keys()].filter((block) => blockRoots[block] === undefined);
  while (missing.length > 0) {
    const blocks = missing.splice(0, BLOCKS_A_TASK);
    const lists = blocks.map((block) => leaves.slice(block * BLOCK_LEAVES, (block + 1) * BLOCK_LEAVES));
    const roots = await hash({ shape: lower, lists });
    for (const [i, block] of blocks.entries()) blockRoots[block] = roots[i];
  }
  // Either kind, from some level up, is a tree of the same kind over that level's nodes.
  const upper = depth === undefined ? { kind } : { kind, depth: depth - BLOCK_DEPTH, zero: await rootOf(lower, []) };
  return rootOf(upper, blockRoots as string[]);
}
