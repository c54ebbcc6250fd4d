// One proof in a new process, by each kind of prover. Memory is read from Linux's /proc.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createReadStream, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { promisify } from "node:util";
import { build } from "esbuild";
import { packagePath } from "../../../host/paths.ts";
import type { ProverName } from "../../../sdk/proving/prover.ts";
import { launchChromium } from "../chromium.ts";
import type { Usage } from "../timed-prover.ts";
import type { Case } from "./cases.ts";

/** The machine's own, which runs an installed package. The scripts run on a later one. */
export const USERS_NODE: string = process.env.npm_node_execpath ?? process.execPath;

export function procFile(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, "utf8");
  } catch {
    // The process has ended.
    return "";
  }
}

const peakMebibytes = (pid: number): number =>
  Number(/VmHWM:\s+(\d+)/.exec(procFile(`${pid}/status`))?.[1] ?? 0) / 1024;

/** Its memory is the sum of its own peak and its children's. */
async function measured(command: string, args: string[]): Promise<Usage & { stdout: string }> {
  const [peaks, start, running] = [new Map<number, number>(), performance.now(), promisify(execFile)(command, args)];
  const pid = running.child.pid as number;
  const poll = setInterval(() => {
    for (const each of [pid, ...procFile(`${pid}/task/${pid}/children`).split(" ").filter(Boolean).map(Number)])
      peaks.set(each, peakMebibytes(each) || (peaks.get(each) ?? 0));
  }, 10);
  const { stdout } = await running.finally(() => clearInterval(poll));
  const mebibytes = [...peaks.values()].reduce((sum, peak) => sum + peak, 0);
  return { seconds: (performance.now() - start) / 1000, mebibytes, stdout };
}

export async function inNode(prover: ProverName, { zkey, witness }: Case): Promise<Usage> {
  const child = packagePath("dist/scripts/bench/provers/child.js");
  const { stdout, mebibytes } = await measured(USERS_NODE, [child, prover, zkey, witness]);
  return { seconds: Number(stdout), mebibytes };
}

export function byRapidsnark(path: string, { zkey, witness }: Case): Promise<Usage> {
  return measured(path, [zkey, witness, `${witness}.proof.json`, `${witness}.public.json`]);
}

/** Its memory is the peak of the page's process, with its workers, less that process' peak with the page still empty. */
export async function inBrowser(prover: "wasm" | "snarkjs", files: Case): Promise<Usage> {
  const entryPoints = [packagePath("scripts/bench/provers/page.ts")];
  const { outputFiles } = await build({
    entryPoints,
    bundle: true,
    splitting: true,
    format: "esm",
    outdir: "/",
    write: false,
  });
  const server = createServer(({ url }, response) => {
    const file = { "/zkey": files.zkey, "/witness": files.witness }[`${url}`];
    const script = outputFiles.find(({ path }) => path === url)?.text;
    if (file) createReadStream(file).pipe(response.setHeader("content-length", statSync(file).size));
    else if (script) response.setHeader("content-type", "text/javascript").end(script);
    else response.setHeader("content-type", "text/html").end('<script type="module" src="/page.js"></script>');
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const browser = await launchChromium();
  try {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
    const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
    const renderers = processInfo.filter(({ type }) => type === "renderer").map(({ id }) => id);
    const before = renderers.map(peakMebibytes);
    const seconds = await page.evaluate((name) => window.timeProof(name), prover);
    return { seconds, mebibytes: Math.max(...renderers.map((id, i) => peakMebibytes(id) - (before[i] as number))) };
  } finally {
    await browser.close();
    server.close();
  }
}
