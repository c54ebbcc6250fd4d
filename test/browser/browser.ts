// One stack and one Chromium serve every browser test. Tests stay apart by using new pages and wallets.
import { loadConfig } from "../../relayer/config.ts";
import { launchChromium } from "../../scripts/bench/chromium.ts";
import { startScratchStack } from "../../scripts/dev/scratch-stack.ts";
import { releaseProver } from "../../sdk/proving/prove.ts";
import { smallCircuit } from "../rollup/small.ts";
import { atEnd } from "../support/hooks.ts";

/** A blockhash then lasts 22 s: enough for a slow machine to sign in, and little enough to wait out. */
const SLOT_MS = 150;

let [stack, browser] = [];

export function browserStack() {
  stack ??= (async () => {
    const defaults = loadConfig(undefined, {});
    const config = {
      ...defaults,
      port: 0,
      // The sequencer's batches wait for a prover that never comes, which spares the CPU.
      roles: ["api", "indexer", "sender"],
      indexer: { pollMs: 1000 },
      prover: { ...defaults.prover, circuits: [(await smallCircuit()).folder] },
      reconciliation: { ...defaults.reconciliation, intervalSeconds: 10 },
    };
    const started = await startScratchStack({ config, slotMs: SLOT_MS });
    atEnd(started.stop);
    atEnd(releaseProver);
    return started;
  })();
  return stack;
}

export function sharedBrowser() {
  browser ??= launchChromium().then((launched) => {
    atEnd(() => launched.close());
    return launched;
  });
  return browser;
}
