import { spawn } from "node:child_process";
import { once } from "node:events";
import { jsonRpc } from "../../sdk/chains/rpc.ts";
import { poll } from "../../sdk/waiting/poll.ts";
import { scratchDir } from "../support/cli.ts";
import { atEnd } from "../support/hooks.ts";

const PORT = 18_899;

let started;

/**
 * The URL of a real validator with a new ledger, if SOLANA_NODE names one. A process has only one.
 * @param programs Those that it starts with, as `startLocalChains` takes them.
 */
export function realValidator(programs = []) {
  started ??= process.env.SOLANA_NODE ? startValidator(process.env.SOLANA_NODE, programs) : undefined;
  return started;
}

async function startValidator(command, programs) {
  const flags = ["--quiet", "--bind-address", "127.0.0.1", "--rpc-port", `${PORT}`, "--faucet-port", `${PORT + 2}`];
  // By default it forgets its transactions within a minute or so.
  const ledger = ["--ledger", scratchDir(), "--limit-ledger-size", "100000000"];
  const genesis = programs.flatMap(({ id, path, upgradeAuthority }) => [
    "--upgradeable-program",
    id,
    path,
    upgradeAuthority,
  ]);
  const child = spawn(command, [...flags, ...ledger, ...genesis], { stdio: ["ignore", "ignore", "inherit"] });
  const ended = once(child, "exit");
  atEnd(() => child.kill("SIGKILL") && ended);
  const url = `http://127.0.0.1:${PORT}`;
  const isReady = async () => (await jsonRpc(url, "the validator")("getSlot", { commitment: "finalized" })) > 0;
  const outcome = await Promise.race([poll(120_000, ["node_unavailable"], isReady), ended]);
  if (outcome !== true) throw new Error(`${command} did not start`);
  return url;
}
