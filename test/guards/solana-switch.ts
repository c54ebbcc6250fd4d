// Loaded by the copy's Solana node, and by a trial for the tests that run a program themselves.
import * as svm from "litesvm/dist/internal.js";
import { LOGGED } from "./rust.ts";
import { guardOff, noteGuard } from "./setting.ts";

const simulate = svm.LiteSvm.prototype.simulateVersionedTransaction;

svm.LiteSvm.prototype.simulateVersionedTransaction = function (wire) {
  this.setLastRestartSlot(BigInt(guardOff()));
  const outcome = simulate.call(this, wire);
  for (const line of outcome.meta().logs()) {
    const [, number] = LOGGED.exec(line) ?? [];
    if (number) noteGuard(Number.parseInt(number, 16));
  }
  return outcome;
};
