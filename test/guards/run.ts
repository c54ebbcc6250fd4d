// npm run test:guards: takes out each guard of the contracts and programs in turn, and expects a test to fail.
// Given test files, it tries only those, on the guards that the runs since the last whole one have left.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, globSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { cacheDir } from "../../host/cache-dir.ts";
import { makeCopy } from "./copy.ts";
import { SPARE } from "./spare.ts";

const FILES = "test/{verifier,vault,orderbook,state-root,rollup,credential}/!(model).test.ts";

const [root, journal] = ["copy", "held"].map((name) => join(cacheDir(), "guards", name));
const given = process.argv.slice(2);
const files = given.length > 0 ? given : [...globSync(FILES).sort(), "test/policy/gate.test.ts"];
const guards = makeCopy(root);
if (given.length === 0) rmSync(journal, { force: true });
appendFileSync(journal, "");

const held = (): Map<string, string> =>
  new Map(
    readFileSync(journal, "utf8")
      .split("\n")
      .filter(Boolean)
      .map((line) => JSON.parse(line)),
  );

async function tryOn(chain: string, folder: string): Promise<void> {
  const [GUARDS_DIR, done] = [join(cacheDir(), "guards", chain), held()];
  mkdirSync(GUARDS_DIR, { recursive: true });
  const open = guards.map((name, i) => [i + 1, name]).filter(([, name]) => name.startsWith(folder) && !done.has(name));
  const trial = spawn(process.execPath, ["--conditions=proofrail-source", "test/guards/trial.ts"], {
    cwd: root,
    env: { ...process.env, GUARDS_DIR },
    stdio: ["pipe", "inherit", "inherit"],
  });
  trial.stdin.end(JSON.stringify({ chain, files, open, journal }));
  const [status] = await once(trial, "exit");
  if (status !== 0) throw new Error(`the trial on ${chain} broke off`);
}
await Promise.all([tryOn("evm", "contracts/"), tryOn("solana", "programs/")]);

const [tests, spare] = [held(), Object.values(SPARE).flat()];
const faults = [
  ...guards.filter((it) => !tests.has(it) && !spare.includes(it)).map((it) => `no test fails without ${it}`),
  ...spare.filter((it) => tests.has(it) || !guards.includes(it)).map((it) => `spare.ts should not list ${it}`),
];
for (const fault of faults) console.log(`FAIL ${fault}`);
console.log(`Of ${guards.length} guards, ${spare.length} are spare. The others' tests are in ${journal}`);
console.log(`${guards.filter((it) => tests.has(it)).length} passed, ${faults.length} failed`);
process.exitCode = faults.length > 0 ? 1 : 0;
