// npm test: two mochas at once, since each spends much of its time waiting on a chain. Flags go to both.
import { spawn } from "node:child_process";
import { once } from "node:events";

/** The vault's index comes last, since the stack that it starts runs until the end. */
const SECOND = ["relayer/{,!(vault)/}", "{rollup,vault}/", "relayer/vault/"].map((it) => `test/${it}*.test.ts`);

const mocha = (files, stdio) => spawn("mocha", [...files, ...process.argv.slice(2)], { stdio });
const first = mocha(["test/**/*.test.ts", ...SECOND.map((files) => `--ignore=${files}`)], "inherit");
const second = mocha(SECOND, "pipe");

// The second's report is held back until the first's is whole.
const held = [];
let report = (chunk) => held.push(chunk);
for (const stream of [second.stdout, second.stderr]) stream.on("data", (chunk) => report(chunk));
first.on("close", () => {
  report = (chunk) => process.stdout.write(chunk);
  for (const chunk of held) report(chunk);
});

const endings = await Promise.all([first, second].map((child) => once(child, "close")));
const failed = ["first", "second"].filter((_, i) => endings[i][0] !== 0);
for (const half of failed) console.error(`The ${half} half of the tests failed; its report is above.`);
process.exitCode = failed.length > 0 ? 1 : 0;
