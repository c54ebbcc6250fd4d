import { failure } from "../errors.ts";
import type { ResolvedMint } from "./resolve.ts";

/** Interest, scaled amounts, metadata and groups: the list in programs/common/src/tokens.rs. */
const HARMLESS = [10, 25, 18, 19, 20, 21, 22, 23];

const NAMES: Record<number, string> = {
  1: "a transfer fee",
  3: "a close authority",
  4: "confidential transfers",
  6: "a default account state",
  9: "no transfers",
  12: "a permanent delegate",
  14: "a transfer hook",
  26: "a pause authority",
};

/** The program refuses the same mints, but only this can say which extension is the cause. */
export function checkExtensions({ address, extensions }: ResolvedMint): void {
  const refused = extensions
    .filter((type) => !HARMLESS.includes(type))
    .map((type) => NAMES[type] ?? `extension ${type}`);
  if (refused.length === 0) return;
  throw failure(
    "unsupported_token",
    `token: ${address} has ${refused.join(" and ")}, which could take, tax or trap deposits`,
  );
}
