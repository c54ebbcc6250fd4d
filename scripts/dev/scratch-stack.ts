import { loadConfig } from "../../relayer/config.ts";
import { makeScratchStorage } from "./scratch-database.ts";
import { type Stack, type StackOptions, startStack } from "./stack.ts";

/** A stack on free ports with short slots and a database of its own, whose data is deleted when it stops. */
export async function startScratchStack(options: Partial<StackOptions> = {}): Promise<Stack> {
  const { dataDir, databaseUrl, remove } = await makeScratchStorage();
  const limits = { bodyBytes: 2 ** 18, getsPerMinute: 10 ** 9, postsPerMinute: 10 ** 9 };
  const config = { ...(options.config ?? { ...loadConfig(undefined, {}), port: 0, limits }), databaseUrl };
  try {
    const stack = await startStack({
      evmPort: 0,
      solanaPort: 0,
      slotMs: 100,
      skipsRollup: true,
      ...options,
      config,
      dataDir,
    });
    return { ...stack, stop: () => stack.stop().finally(remove) };
  } catch (error) {
    await remove();
    throw error;
  }
}
