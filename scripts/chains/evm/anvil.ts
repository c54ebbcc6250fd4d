import { spawn } from "node:child_process";
import { createRequire } from "node:module";
import { failure } from "../../../sdk/errors.ts";
import { LOOPBACK, portInUse } from "../ports.ts";

/** Blocks from `latest` back to `finalized`: anvil counts two epochs, and an epoch here is one block. */
export const FINALITY_DEPTH = 2;

/** How many blocks back `eth_call` reaches. Each costs a copy of the whole state, in memory and at a stop. */
const STATES_KEPT = 64;

const FLAGS = [
  ...["--host", LOOPBACK, "--hardfork", "osaka", "--enable-tx-gas-limit"],
  ...["--slots-in-an-epoch", `${FINALITY_DEPTH / 2}`, "--prune-history", `${STATES_KEPT}`, "--color", "never"],
];

export interface Anvil {
  port: number;
  failed: Promise<never>;
  call<Result>(method: string, ...params: unknown[]): Promise<Result>;
  kill(): Promise<void>;
}

export async function spawnAnvil(port: number, flags: string[], chainId = 31_337): Promise<Anvil> {
  const args = ["--port", `${port}`, "--chain-id", `${chainId}`, ...FLAGS, ...flags];
  const child = spawn(anvilBinary(), args, { stdio: ["ignore", "pipe", "pipe"] });
  process.once("exit", () => child.kill("SIGKILL"));

  let stderr = "";
  child.stderr.on("data", (chunk) => {
    stderr = `${stderr}${chunk}`.slice(0, 600);
  });
  const failed = new Promise<never>((_, reject) => {
    child.once("error", (error) => reject(failure("node_unavailable", `anvil did not start: ${error.message}`)));
    child.once("close", (code, signal) => {
      const cause = `${signal ?? `exit code ${code}`} ${stderr}`.replace(/\s+/g, " ").trim();
      if (/os error (48|98|10048)\b/.test(stderr)) reject(portInUse(port, "the local EVM chain"));
      else reject(failure("node_unavailable", `the local evm chain stopped: anvil ended with ${cause}`));
    });
  });
  const listening = new Promise<number>((resolve) => {
    let banner = "";
    child.stdout.on("data", function read(chunk) {
      banner += chunk;
      const bound = /Listening on [\d.]+:(\d+)\s/.exec(banner)?.[1];
      if (bound === undefined) return;
      child.stdout.off("data", read).resume();
      resolve(Number(bound));
    });
  });

  const bound = await Promise.race([listening, failed]);
  return {
    port: bound,
    failed,
    async call(method, ...params) {
      const response = await fetch(`http://${LOOPBACK}:${bound}`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
      });
      const { result, error } = await response.json();
      if (error) throw failure("node_unavailable", `anvil refused ${method}: ${error.message}`);
      return result;
    },
    async kill() {
      child.kill("SIGKILL");
      await failed.catch(() => {});
    },
  };
}

/** The package's own launcher is a further Node process, so the binary is taken from its platform package. */
function anvilBinary(): string {
  const { platform, arch } = process;
  const name = `@foundry-rs/anvil-${platform}-${arch === "x64" ? "amd64" : arch}`;
  const launcher = createRequire(import.meta.url).resolve("@foundry-rs/anvil/package.json");
  try {
    return createRequire(launcher).resolve(`${name}/bin/anvil${platform === "win32" ? ".exe" : ""}`);
  } catch {
    throw failure("node_unavailable", `${name} is not installed: install again, with optional dependencies`);
  }
}
