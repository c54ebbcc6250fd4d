// npm run test:conformance -- VECTORS: runs the files beside this one against a folder of other projects' data.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";

const [folder, ...mochaFlags] = process.argv.slice(2);
const vectors = resolve(process.env.INIT_CWD ?? ".", folder ?? "");
if (!folder || !existsSync(join(vectors, "groth16"))) {
  console.error("error: give the folder of test vectors, which has groth16/ in it: npm run test:conformance -- DIR");
  process.exit(2);
}
const env = { ...process.env, PROOFRAIL_VECTORS: vectors };
process.exitCode =
  spawnSync("mocha", ["test/conformance/*.conformance.ts", ...mochaFlags], { env, stdio: "inherit" }).status ?? 1;
