import { readBytes } from "../../../host/circuit-folder.ts";
import { failure, within } from "../../../sdk/errors.ts";
import { openFile } from "../../ceremony/section-file.ts";

const MAX_BYTES = 2 ** 31 - 1;

/** How each file that `import` takes begins, what it is, and its place on the command line. */
const TAKEN = {
  zkey: [/^zkey/, "a proving key (.zkey)", "as the first argument"],
  wasm: [/^\0asm/, "a witness generator (.wasm)", "with --wasm"],
  r1cs: [/^r1cs/, "a list of constraints (.r1cs)", "with --r1cs"],
  ptau: [/^ptau/, "a Powers of Tau file (.ptau)", "with --ptau"],
  sym: [/^\d+,-?\d+,\d+,main\./, "a list of signals (.sym)", "with --sym"],
} as const;

const OTHERS: [RegExp, string][] = [
  [/^$/, "is empty"],
  [/^wtns/, "is a witness (.wtns)"],
  [/^version https:\/\/git-lfs/, "is a Git LFS pointer (git lfs pull fetches the file)"],
  [/^\s*<(!doctype|html|\?xml)/i, "is a web page, as a failed download leaves"],
  [/^(\p{Cc}\u008b|PK\p{Cc}{2})/u, "is a compressed archive"],
  [/^(\u00ef\u00bb\u00bf)?\s*\{[\s\S]*"(vk_\w+|nPublic)"/, "is a verification key, which cannot prove"],
  [/^(\u00ef\u00bb\u00bf)?\s*[{[]/, "is JSON"],
  [/pragma solidity/, "is Solidity source"],
  [/pragma circom|^\s*(template|include)\s/m, "is Circom source, which proofrail setup takes"],
  [/require\(|module\.exports/, "is JavaScript"],
];

export type GivenKind = keyof typeof TAKEN;

/** Refuses a file of another kind by its true name, from its first bytes. */
export function checkKind(path: string, kind: GivenKind): void {
  const file = openFile(path);
  let head: string;
  try {
    head = Buffer.from(file.read(0, 4096)).toString("latin1");
  } finally {
    file.close();
  }
  const [start, expected] = TAKEN[kind];
  if (start.test(head)) {
    if (kind === "ptau" || file.size <= MAX_BYTES) return;
    throw failure("too_large", `${path}: larger than the limit of 2 GiB`);
  }
  const [, what, place] = Object.values(TAKEN).find(([start]) => start.test(head)) ?? [];
  const found = what ? `is ${what}, which goes ${place}` : OTHERS.find(([start]) => start.test(head))?.[1];
  throw failure("invalid_circuit", `${path}: ${found ? `${found}; expected` : "is not"} ${expected}`);
}

/** Every error of `read` names the file. */
export function readGiven<T>(path: string, read: (bytes: Uint8Array) => T): T & { path: string; bytes: Uint8Array } {
  const bytes = readBytes(path);
  return { ...within(path, () => read(bytes)), path, bytes };
}
