// Writes sdk/engine/binary.json, or with --check compares it with what its source builds.
import { parseArgs } from "node:util";
import { readJsonFile, writeJsonFile } from "../host/files.ts";
import { packagePath } from "../host/paths.ts";
import { ProofrailError } from "../sdk/errors.ts";
import { explainDifference } from "../toolchain/programs/check.ts";
import { sha256 } from "../toolchain/programs/record.ts";
import { buildWasm, sourceHash, wasmCompilers } from "../toolchain/prover/wasm.ts";

const PATH = "sdk/engine/binary.json";

try {
  const { check } = parseArgs({ options: { check: { type: "boolean" } } }).values;
  const [compilers, wasm] = [wasmCompilers(), buildWasm()];
  const built = { format: 1, compilers, source: sourceHash(), sha256: sha256(wasm), base64: wasm.toString("base64") };
  if (check) {
    const kept = readJsonFile(packagePath(PATH), (json) => json as typeof built);
    const hash = sha256(Buffer.from(kept.base64, "base64"));
    const stale = kept.source === built.source ? undefined : "is stale: its source has changed. Run npm run build:wasm";
    const problem = stale ?? explainDifference(hash, kept, built, { path: PATH, script: "build:wasm" });
    console.log(problem ? `FAIL ${PATH} ${problem}` : `ok   ${PATH}`);
    if (problem) process.exitCode = 1;
  } else {
    writeJsonFile(packagePath(PATH), built);
    console.log(`${PATH}: ${wasm.length} bytes`);
  }
} catch (error) {
  if (!(error instanceof ProofrailError)) throw error;
  console.error(`error: ${error.message}`);
  process.exitCode = 1;
}
