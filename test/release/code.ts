// A release's contracts and programs, as it deployed them, in test/fixtures/code/VERSION. Never edit those.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { brotliCompressSync, brotliDecompressSync } from "node:zlib";
import { packagePath } from "../../host/paths.ts";

type Kind = "contract" | "program";

const pathOf = (version: string, module: string, kind: Kind): string =>
  packagePath("test/fixtures/code", version, `${module}.${kind}.br`);

/** @param code A contract's creation bytecode, or a program's binary. */
export function keepCode(version: string, module: string, kind: Kind, code: Uint8Array): void {
  const path = pathOf(version, module, kind);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, brotliCompressSync(code));
}

/** Nothing for 0.1.0's vault and verifier contracts, which are today's. */
export function releasedCode(version: string, module: string, kind: Kind): Buffer | undefined {
  const path = pathOf(version, module, kind);
  return existsSync(path) ? brotliDecompressSync(readFileSync(path)) : undefined;
}
