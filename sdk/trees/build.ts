// zk-kit's two trees over Poseidon, behind one shape.
import { IMT } from "@zk-kit/imt";
import { LeanIMT } from "@zk-kit/lean-imt";
import type { Tree } from "../app/description.ts";
import { readFieldElement } from "../crypto/field.ts";
import { treeHash } from "../crypto/tree-hash.ts";
import { failure } from "../errors.ts";

export type TreeShape = Pick<Tree, "kind" | "depth" | "zero">;

export interface MerklePath {
  root: bigint;
  leaf: bigint;
  /** The bits of `pathIndices`, lowest first. In a LeanIMT that is not always the leaf's place. */
  index: number;
  /** From the leaf up. A LeanIMT's leave out the levels at which there is none. */
  siblings: bigint[];
  /** For each sibling, 1 if it is on the left. */
  pathIndices: number[];
}

export interface MerkleTree {
  /** An empty LeanIMT's is 0. */
  root: bigint;
  /** With the leaves that were emptied. */
  size: number;
  depth: number;
  leaves: bigint[];
  /** Its first place, or -1. */
  indexOf(leaf: bigint | number | string): number;
  /** Throws `unknown_leaf` for one that is not in the tree. */
  path(leaf: bigint | number | string): MerklePath;
}

type Built = Pick<MerkleTree, "root" | "depth"> & { pathAt(place: number): MerklePath };

/** Hashes once for each leaf. */
export function buildTree(shape: TreeShape, leaves: bigint[]): MerkleTree {
  const [zero, own] = [BigInt(shape.zero ?? 0), [...leaves]];
  const { root, depth, pathAt } = shape.kind === "imt" ? fixed(shape.depth ?? 0, zero, own) : lean(own);
  function indexOf(given: bigint | number | string): number {
    const leaf = readFieldElement(given);
    return leaf === zero ? -1 : own.indexOf(leaf);
  }
  function path(leaf: bigint | number | string): MerklePath {
    const place = indexOf(leaf);
    // The leaf is left out, since an error may be logged or reported.
    if (place < 0) throw failure("unknown_leaf", `that leaf is not among the tree's ${own.length}`);
    return pathAt(place);
  }
  return { root, depth, size: own.length, leaves, indexOf, path };
}

function fixed(depth: number, zero: bigint, leaves: bigint[]): Built {
  const tree = new IMT(treeHash, depth, zero, 2, leaves);
  const root = tree.root as bigint;
  return {
    root,
    depth,
    pathAt(index) {
      const { leaf, siblings, pathIndices } = tree.createProof(index);
      return { root, leaf, index, siblings: siblings.flat(), pathIndices };
    },
  };
}

function lean(leaves: bigint[]): Built {
  const tree = new LeanIMT((left, right) => treeHash([left, right]), leaves);
  return {
    root: tree.root ?? 0n,
    depth: tree.depth,
    pathAt(place) {
      const proof = tree.generateProof(place);
      return { ...proof, pathIndices: proof.siblings.map((_, level) => (proof.index >> level) & 1) };
    },
  };
}
