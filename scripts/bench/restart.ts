import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { PACKAGE_ROOT } from "../../host/paths.ts";
import type { Figure } from "./figure.ts";

export async function measureRestart(dataDir: string): Promise<Figure> {
  const baseline = await secondsUntilReady(dataDir);
  return {
    value: await secondsUntilReady(dataDir),
    unit: "s",
    baseline,
    baselineName: "the first start on that data folder",
    method: "Wall time from `npm start` to its ready line, with packages installed and the circuits' keys cached.",
  };
}

async function secondsUntilReady(dataDir: string): Promise<number> {
  const flags = ["--json", "--data-dir", dataDir, "--port", "0", "--evm-port", "0", "--solana-port", "0"];
  const start = performance.now();
  // In a process group of its own, so that it can be stopped as Ctrl-C would stop it.
  const npm = spawn("npm", ["start", "-s", "--", ...flags], {
    cwd: PACKAGE_ROOT,
    stdio: ["ignore", "pipe", "ignore"],
    detached: true,
  });
  const closed = once(npm, "close");
  const { done } = await createInterface(npm.stdout)[Symbol.asyncIterator]().next();
  const seconds = Math.round((performance.now() - start) / 100) / 10;
  if (done || npm.pid === undefined) throw new Error("npm start ended before it was ready");
  process.kill(-npm.pid, "SIGINT");
  await closed;
  return seconds;
}
