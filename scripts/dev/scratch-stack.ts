import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadConfig } from "../../relayer/config.ts";
import { type Stack, type StackOptions, startStack } from "./stack.ts";

/** A stack on free ports with short slots, whose data is deleted when it stops. */
export async function startScratchStack(options: Partial<StackOptions> = {}): Promise<Stack> {
  const dataDir = mkdtempSync(join(tmpdir(), "proofrail-"));
  const remove = (): void => rmSync(dataDir, { recursive: true, force: true });
  const limits = { bodyBytes: 2 ** 18, getsPerMinute: 10 ** 9, postsPerMinute: 10 ** 9 };
  const config = { ...loadConfig(undefined, {}), port: 0, limits };
  try {
    const stack = await startStack({ config, evmPort: 0, solanaPort: 0, slotMs: 100, ...options, dataDir });
    return { ...stack, stop: () => stack.stop().finally(remove) };
  } catch (error) {
    remove();
    throw error;
  }
}
