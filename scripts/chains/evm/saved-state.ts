import { gunzipSync } from "node:zlib";
import { z } from "zod";
import { writeFileAtomically } from "../../../host/files.ts";
import { damaged, headerLine, readStoredFile } from "../stored-file.ts";

const header = z.object({
  /** Unix seconds. Anvil makes block 0 anew at each start, and gets the same hash only from the same time. */
  genesisTime: z.int(),
  /** Seconds by which the chain's clock is ahead of the wall clock. */
  clockOffset: z.int(),
  /** Whether the dump holds the states of recent blocks. */
  withHistory: z.boolean(),
});
const FORMAT = { format: "proofrail-evm-state", version: 1, header };

export type StateHeader = z.infer<typeof header>;

/** `dump` is the JSON that anvil loads. */
export function readState(path: string): (StateHeader & { dump: Buffer }) | undefined {
  const file = readStoredFile(path, FORMAT);
  if (!file) return undefined;
  try {
    return { ...file.header, dump: gunzipSync(file.body) };
  } catch {
    throw damaged(path, "the compressed state fails its check");
  }
}

/** `dump` is the answer of `anvil_dumpState`: gzip, in hex. */
export function writeState(path: string, fields: StateHeader, dump: string): void {
  writeFileAtomically(path, Buffer.concat([headerLine(FORMAT, fields), Buffer.from(dump.slice(2), "hex")]));
}
