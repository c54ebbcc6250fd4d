// Every user asks for the same pages, whichever leaf is theirs. And the tree must be one that their own node has just
// shown: a relayer that gave one user an old or a smaller tree would know them by the root in their proof.
import type { Tree } from "../app/description.ts";
import type { Chain } from "../chains/chain.ts";
import { type FieldValue, type Get, spell, whenIndexed } from "../client/events.ts";
import { readFieldElement, readInteger } from "../crypto/field.ts";
import type { Deployment } from "../deployment/manifest.ts";
import { failure, ignoring, within } from "../errors.ts";
import { moduleOf } from "../modules/find.ts";
import { runRead } from "../modules/perform.ts";
import { buildTree, type MerkleTree } from "./build.ts";
import { checkBy, findTree, type LeafPage, MAX_LEAVES, MAX_LEAVES_A_PAGE } from "./declared.ts";

const WAIT_MS = 120_000;
/** It is asked for again for as long as the index is behind. */
const FIRST_PAGE = 500;

export interface TreeOptions {
  /** Where the app has several such trees: the value of the field that tells them apart. */
  by?: FieldValue;
  /** The root that the tree must have, from a source that you trust. It takes the place of the app's `current`. */
  root?: bigint | string;
  /** With `root`: how many leaves are under it. Later ones are left out. A LeanIMT needs it. */
  size?: number;
  /** For an index that is behind the node. By default, 2 minutes. */
  timeoutMs?: number;
}

/** A client, as far as this needs one. */
interface Reach {
  request: Get;
  relayer: { isLoopback: boolean };
  chain(): Promise<Chain>;
  info(): Promise<Deployment>;
}

/** A state of the tree that does not rest on the relayer's word. */
interface Truth {
  root: bigint;
  size?: bigint;
}

/**
 * @param name `APP/TREE`.
 * @param showOwnWrites Waits until the index has what this client sent. A node shows that by itself.
 */
export async function fetchTree(
  reach: Reach,
  name: string,
  options: TreeOptions,
  showOwnWrites: () => Promise<void>,
): Promise<MerkleTree> {
  const { isLoopback } = reach.relayer;
  const chain = await reach.chain().catch(isLoopback ? ignoring("needs_node") : undefined);
  const tree = findTree(chain?.deployment ?? (await reach.info()), name);
  checkBy(tree, options.by);
  const by = options.by === undefined ? undefined : spell("by", options.by);
  const look = witnessOf({ chain, isLoopback }, name, tree, { ...options, by });
  if (!look) await showOwnWrites();
  const pageAt = (limit: number, cursor?: string): Promise<LeafPage> => {
    const query = new URLSearchParams({
      limit: `${limit}`,
      ...(by !== undefined && { by }),
      ...(cursor && { cursor }),
    });
    return reach.request(`${name.replace("/", "/trees/")}?${query}`);
  };

  // The chain may move faster than the index follows, so any state since this call began will do.
  const truths: Truth[] = [];
  async function isTrue({ root, size }: LeafPage): Promise<boolean> {
    // A contract may leave its root at 0 until the first leaf.
    const fits = (it: Truth): boolean =>
      (`${it.root}` === root || (it.root === 0n && size === 0)) && `${it.size ?? size}` === `${size}`;
    if (look && !truths.some(fits)) truths.push(...(await look()));
    return !look || truths.some(fits);
  }
  async function download(): Promise<{ first: LeafPage; leaves: bigint[] }> {
    if (look && truths.length === 0) truths.push(...(await look()));
    const latest = await pageAt(FIRST_PAGE);
    // Nobody can look again for a root that was given, so the tree is cut back to it.
    const given = options.root === undefined ? undefined : truths[0];
    const isOutgrown = given?.size !== undefined && given.size < latest.size;
    const first = isOutgrown ? { ...latest, root: `${given.root}`, size: Number(given.size) } : latest;
    if (!(await isTrue(first))) {
      const cause = `the relayer's ${name}, of ${first.size} leaves, does not have the root ${truths.at(-1)?.root}`;
      throw failure("index_unavailable", `${cause}; its index is behind, or it is not to be trusted`);
    }
    const most = Math.min(MAX_LEAVES, 2 ** (tree.depth ?? 32));
    if (!(first.size <= most)) throw failure("invalid_tree", `the relayer's ${name} has more than ${most} leaves`);
    const leaves = [...first.items];
    for (let page = first; leaves.length < first.size && page.nextCursor && page.items.length > 0; ) {
      page = await pageAt(MAX_LEAVES_A_PAGE, page.nextCursor);
      leaves.push(...page.items.slice(0, MAX_LEAVES_A_PAGE));
    }
    // Those that were appended meanwhile are not under that root.
    return { first, leaves: within(`the relayer's ${name}`, () => leaves.slice(0, first.size).map(readFieldElement)) };
  }

  const { first, leaves } = await whenIndexed(download, options.timeoutMs ?? WAIT_MS, [
    "index_unavailable",
    "stale_cursor",
  ]);
  const built = buildTree(tree, leaves);
  if (`${built.root}` === first.root && built.size === first.size) return built;
  throw failure(
    "invalid_tree",
    `the leaves of ${name} do not give its root ${first.root}: the app declares another kind, depth, zero or events than the contract has, or the relayer's leaves are wrong`,
  );
}

/** Gives nothing where the relayer is believed, which only one on this machine is. */
function witnessOf(
  { chain, isLoopback }: { chain?: Chain; isLoopback: boolean },
  name: string,
  tree: Tree,
  { by, root, size }: TreeOptions,
): (() => Promise<Truth[]>) | undefined {
  const hasSize = tree.kind === "imt" || (root === undefined ? tree.size : size) !== undefined;
  if (!isLoopback && root === undefined && !tree.current)
    throw failure(
      "needs_root",
      `${name} has no \`current\`, so nothing shows that the relayer's tree is the chain's; declare it in the app, or pass a root that you trust`,
    );
  // An inner node can pass for a leaf, so one root fits lists of several lengths, and paths of several depths.
  if (!isLoopback && !hasSize)
    throw failure(
      "needs_root",
      `a root does not fix the leaves of a LeanIMT; declare the \`size\` of ${name} in the app, or pass size beside root`,
    );
  if (root !== undefined) {
    const given = {
      root: within("root", () => readFieldElement(root)),
      size: size === undefined ? size : readInteger(size),
    };
    return async () => [given];
  }
  const { current } = tree;
  if (!chain || !current) return undefined;
  async function read({ read, field }: NonNullable<Tree["current"]>): Promise<bigint> {
    const fields = tree.by === undefined ? {} : { [tree.by]: by };
    const answer = await runRead(chain as Chain, `${moduleOf(name)}/${read}`, fields);
    return readInteger((answer as Record<string, unknown>)[field]);
  }
  return async () => {
    const seen = await read(current);
    if (!tree.size) return [{ root: seen }];
    const count = await read(tree.size);
    // Otherwise the two may be of different blocks.
    return (await read(current)) === seen ? [{ root: seen, size: count }] : [];
  };
}
