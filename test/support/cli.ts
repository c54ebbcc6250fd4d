import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect } from "chai";
import { packagePath } from "../../host/paths.ts";
import { atEnd } from "./hooks.ts";

/** The machine's own, which npm runs on. Scripts run on the pinned one. */
export const OWN_NODE = process.env.npm_node_execpath ?? process.execPath;

const { "node-option": options } = JSON.parse(readFileSync(packagePath(".mocharc.json"), "utf8"));

/** As `npm run proofrail` starts it, but with the engine tuned as it is for the tests themselves. */
export const CLI = [process.execPath, ...options.map((it) => `--${it}`), packagePath("cli/main.ts")];

/** A server that a test starts lives for seconds, and would spend one of them on optimising PGlite. */
export const SERVER = CLI.toSpliced(1, 0, "--no-wasm-dynamic-tiering", "--no-wasm-tier-up");

export function scratchDir() {
  const dir = mkdtempSync(join(tmpdir(), "proofrail-test-"));
  atEnd(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

export function launch(args, { cwd, env, command = CLI } = {}) {
  const child = spawn(command[0], [...command.slice(1), ...args], {
    cwd,
    env: { ...process.env, ...env },
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (chunk) => (output[name] += chunk));
  const ended = once(child, "close").then(([code]) => ({ code, ...output }));
  atEnd(() => child.kill());
  return { child, ended };
}

/** Runs `proofrail` to its end. */
export function proofrail(args, options) {
  return launch(args, options).ended;
}

/** Starts a server with `--json`, and gives what it announced. `signal` goes to its process group, as Ctrl-C does. */
export async function startServer(args, options) {
  const { child, ended } = launch([...args, "--json"], { command: SERVER, ...options });
  const ready = once(createInterface(child.stdout), "line").then(([line]) => JSON.parse(line));
  const announced = await Promise.race([ready, ended.then(({ stderr }) => Promise.reject(new Error(stderr)))]);
  const signal = (name) => {
    process.kill(-child.pid, name);
    return ended;
  };
  return { ...announced, signal, ended };
}

/** Exit 2, nothing on standard output, and one line of error with no stack. */
export function expectUnusable({ code, stdout, stderr }, message) {
  const lines = stderr.split("\n").filter((line) => line !== "" && !line.endsWith(" ..."));
  expect({ code, stdout, lines: lines.length }, stderr).to.deep.equal({ code: 2, stdout: "", lines: 1 });
  expect(lines[0]).to.match(message);
}
