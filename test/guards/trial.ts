// Runs in the copy, for one chain. It notes which tests each guard stops a call in, then runs those without the guard.
import { appendFileSync, readFileSync } from "node:fs";
import Mocha from "mocha";
import { mochaGlobalTeardown } from "../support/hooks.ts";
import "./evm-switch.ts";
import "./solana-switch.ts";
import { forgetGuards, guardsMet, turnOff } from "./setting.ts";

const { chain, files, open, journal } = JSON.parse(readFileSync(0, "utf8"));
const [unheld, otherChain] = [new Map<number, string>(open), chain === "evm" ? /solana/i : /\bevm\b/i];

const mocha = new Mocha({ timeout: 180_000, reporter: class {} }).cleanReferencesAfterRun(false);
for (const file of files) mocha.addFile(file);
await mocha.loadFilesAsync();
mocha.lazyLoadFiles(true);

const tests = [];
mocha.suite.eachTest((test) => otherChain.test(test.titlePath()[0]) || tests.push(test));

/** Says whether they all pass. */
function run(chosen, listen = (_runner) => {}): Promise<boolean> {
  mocha.grep(new RegExp(`^(${chosen.map((test) => RegExp.escape(test.fullTitle())).join("|")})$`));
  return new Promise((resolve) => listen(mocha.run((failures) => resolve(failures === 0))));
}

const traces = [];
turnOff(0);
forgetGuards();
await run(tests, (runner) => {
  runner.on("test", forgetGuards);
  runner.on("pass", (test) => traces.push({ test, ms: test.duration, met: guardsMet() }));
  runner.on("fail", (test, error) => console.error(`Not used, since it fails: ${test.fullTitle()}: ${error.message}`));
});

mocha.bail(true);
for (const { test, met } of traces.sort((a, b) => a.ms - b.ms)) {
  const earlier = tests.slice(0, tests.indexOf(test)).filter((it) => it.titlePath()[0] === test.titlePath()[0]);
  // A test may stand on those before it.
  for (const chosen of [[test], [...earlier, test]]) {
    const missed = [];
    for (const number of [...met].filter((it) => unheld.has(it))) {
      turnOff(number);
      if (!(await run(chosen))) missed.push(number);
    }
    turnOff(0);
    // A failure is the guard's only if the same tests pass with it back in.
    if (missed.length > 0 && !(await run(chosen))) continue;
    for (const number of missed) {
      appendFileSync(journal, `${JSON.stringify([unheld.get(number), test.fullTitle()])}\n`);
      unheld.delete(number);
    }
    break;
  }
}
await mochaGlobalTeardown();
process.exit();
