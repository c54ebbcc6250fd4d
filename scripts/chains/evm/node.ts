import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { writeFileAtomically } from "../../../host/files.ts";
import { onPort } from "../ports.ts";
import type { ChainSettings, RunningChain } from "../serve-chain.ts";
import { type Anvil, FINALITY_DEPTH, spawnAnvil } from "./anvil.ts";
import { readState, writeState } from "./saved-state.ts";

export interface EvmSettings extends ChainSettings {
  isScratch?: boolean;
}

interface Block {
  hash: string;
  parentHash: string;
  number: string;
  timestamp: string;
  transactions: string[];
}

const USUAL_PORT = 8545;
const LOOK_EVERY_MS = 500;
const MIN_SAVE_GAP_MS = 1000;
/** A save rewrites the whole chain, so the gap grows to this many times what the last one took. */
const SAVE_GAP_FACTOR = 10;

export async function startEvmNode(settings: EvmSettings): Promise<RunningChain> {
  const path = join(settings.folder, "state");
  const anvil = await resume(path, settings.port);
  const genesisTime = Number((await block(anvil, "earliest")).timestamp);

  /** Returns false, and writes nothing, if a block was mined meanwhile: such a dump may mix two states. */
  async function save(withHistory: boolean): Promise<boolean> {
    const { hash } = await block(anvil, "latest");
    const dump = await anvil.call<string>("anvil_dumpState", withHistory);
    const clockOffset = Number(await anvil.call("evm_increaseTime", 0));
    if ((await block(anvil, "latest")).hash !== hash) return false;
    writeState(path, { genesisTime, clockOffset, withHistory }, dump);
    return true;
  }

  const stopping = new AbortController();
  async function keepUp(): Promise<void> {
    let seen: string | undefined;
    let saved: string | undefined;
    let settled: string | undefined;
    let nextSave = 0;
    while (!stopping.signal.aborted) {
      const head = await block(anvil, "latest");
      if (!settings.isScratch && head.hash !== saved && performance.now() >= nextSave) {
        const began = performance.now();
        if (await save(false)) saved = head.hash;
        nextSave = performance.now() + Math.max(MIN_SAVE_GAP_MS, SAVE_GAP_FACTOR * (performance.now() - began));
      } else if (head.hash === seen && head.hash !== settled) {
        if (!(await awaitsFinality(anvil, head))) settled = head.hash;
        // With mining turned off, someone wants the pending transactions to stay pending.
        else if (await anvil.call("anvil_getAutomine")) await anvil.call("evm_mine");
      }
      seen = head.hash;
      await sleep(LOOK_EVERY_MS, undefined, { signal: stopping.signal }).catch(() => {});
    }
  }
  const upkeep = keepUp();

  return {
    port: anvil.port,
    failed: Promise.race([anvil.failed, upkeep.then(() => anvil.failed)]),
    async stop() {
      stopping.abort();
      await upkeep;
      // The quick save comes first, so that nothing is lost if the slow one is cut short.
      for (const withHistory of settings.isScratch ? [] : [false, true]) {
        do {
          await anvil.call("evm_setIntervalMining", 0);
        } while (!(await save(withHistory)));
      }
      await anvil.kill();
    },
  };
}

/** Starts anvil where it left off. Mining stays off until its clock is right. */
async function resume(path: string, port: number | undefined): Promise<Anvil> {
  const saved = readState(path);
  const unpacked = `${path}.unpacked.json`;
  const flags = saved ? ["--load-state", unpacked, "--timestamp", `${saved.genesisTime}`] : [];
  let anvil: Anvil;
  if (saved) writeFileAtomically(unpacked, saved.dump);
  try {
    anvil = await onPort(port, USUAL_PORT, (chosen) => spawnAnvil(chosen, ["--no-mining", ...flags]));
  } finally {
    if (saved) rmSync(unpacked, { force: true });
  }
  await anvil.call("anvil_setLoggingEnabled", false);

  const now = Math.floor(Date.now() / 1000) + Math.max(0, saved?.clockOffset ?? 0);
  await anvil.call("evm_setTime", Math.max(now, Number((await block(anvil, "latest")).timestamp)));
  // After a crash only the newest state is there, and `finalized` must name a block that can be read.
  if (saved && !saved.withHistory) await anvil.call("anvil_mine", FINALITY_DEPTH);
  await anvil.call("evm_setAutomine", true);
  return anvil;
}

async function awaitsFinality(anvil: Anvil, head: Block): Promise<boolean> {
  let current: Block | null = head;
  for (let depth = 0; current && depth < FINALITY_DEPTH; depth++) {
    if (current.transactions.length > 0) return true;
    current = await anvil.call<Block | null>("eth_getBlockByHash", current.parentHash, false);
  }
  return false;
}

function block(anvil: Anvil, tag: string): Promise<Block> {
  return anvil.call("eth_getBlockByNumber", tag, false);
}
