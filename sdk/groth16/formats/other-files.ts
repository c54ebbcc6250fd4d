// Files that lie beside a key or a proof, or arrive in its place, and are neither.
import { failure } from "../../errors.ts";
import { member } from "./members.ts";

const GIVE_KEY = "give the key that it was made from, such as verification_key.json or a .zkey";
const MAKE_KEY = "proofrail setup makes a circuit's keys";

type Kind = readonly [name: string, mend?: string];

const BY_MAGIC = new Map<string, Kind>([
  ["r1cs", ["a circuit's constraints (.r1cs)", MAKE_KEY]],
  ["wtns", ["a whole witness (.wtns)", "it holds the private inputs too, so give public.json"]],
  ["ptau", ["a Powers of Tau file (.ptau)", MAKE_KEY]],
  ["\0asm", ["a WebAssembly module (.wasm)"]],
  ["\x7fELF", ["a compiled program"]],
  ["PK\x03\x04", ["a zip archive", "unpack it"]],
]);

/** Tried in order, on a text's first lines. */
const BY_TEXT: [RegExp, Kind][] = [
  [/^version https:\/\/git-lfs\./, ["a Git LFS pointer", "fetch the file itself with git lfs pull"]],
  [/^<(!doctype html|html|head|body|\?xml)/i, ["a web page (HTML or XML)", "download the raw file"]],
  [/^[45]\d\d: [A-Z]/, ["a web server's error message", "download the file again"]],
  [/^[ \t]*(pragma circom|template \w+ ?\(|component main\b)/m, ["a circuit's source (.circom)", MAKE_KEY]],
  [/^[ \t]*(pragma solidity|(contract|library) \w+ (is |\{))/m, ["Solidity source, such as a verifier", GIVE_KEY]],
  [/^[ \t]*(pub (const|fn|mod|struct) |use \w+::)/m, ["Rust source, such as a verifier", GIVE_KEY]],
];
const SEARCHED_LENGTH = 2 ** 14;

function refuse(kind: Kind | undefined): void {
  if (!kind) return;
  const [name, mend] = kind;
  throw failure("unknown_format", `this is ${name}, not a key, a proof or public inputs${mend ? `; ${mend}` : ""}`);
}

export function checkNotOtherBytes(bytes: Uint8Array): void {
  refuse(BY_MAGIC.get(String.fromCharCode(...bytes.subarray(0, 4))));
}

export function checkNotOtherText(text: string): void {
  const head = text.slice(0, SEARCHED_LENGTH);
  refuse(BY_TEXT.find(([pattern]) => pattern.test(head))?.[1]);
}

export function checkNotOtherJson(json: unknown): void {
  const has = (holder: unknown, ...names: string[]): boolean => names.every((it) => member(holder, it) !== undefined);
  if (has(json, "abi", "bytecode")) refuse(["a compiled contract (a Hardhat or Foundry artifact)", GIVE_KEY]);
  if (Array.isArray(json) && has(json[0], "type", "inputs")) refuse(["a contract's ABI", GIVE_KEY]);
  if (has(json, "instructions", "metadata")) refuse(["a Solana program's IDL", GIVE_KEY]);
  if (has(json, "constraints", "nVars")) refuse(["a circuit's constraints (.r1cs) in JSON", MAKE_KEY]);
}
