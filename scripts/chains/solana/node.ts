import type { Server } from "node:http";
import { join } from "node:path";
import { isPortInUse, listen, onPort } from "../ports.ts";
import type { ChainSettings, RunningChain } from "../serve-chain.ts";
import { createHttpServer } from "./http.ts";
import { openJournal } from "./journal.ts";
import { Ledger } from "./ledger.ts";
import { httpMethods } from "./methods/index.ts";
import type { ProgramFile } from "./programs.ts";
import { createWebsocketServer } from "./websocket.ts";

export interface SolanaSettings extends ChainSettings {
  slotMs: number;
  programs: ProgramFile[];
}

const USUAL_PORT = 8899;
const PORT_PAIR_TRIES = 50;

export async function startSolanaNode(settings: SolanaSettings): Promise<RunningChain> {
  const ledger = new Ledger(openJournal(join(settings.folder, "journal")), settings.programs, settings.slotMs);
  const http = createHttpServer(httpMethods(ledger));
  const websocket = createWebsocketServer(ledger);
  const port = await onPort(settings.port, USUAL_PORT, (chosen) => listenOnPair(http, websocket.server, chosen));
  ledger.mark();

  let timer: NodeJS.Timeout | undefined;
  // Slots that a busy machine misses are not made up, so load does not hasten a blockhash's expiry.
  const failed = new Promise<never>((_, reject) => {
    timer = setInterval(() => {
      try {
        ledger.makeBlock();
        websocket.notify();
      } catch (error) {
        halt();
        reject(error);
      }
    }, settings.slotMs);
  });

  function halt(): void {
    clearInterval(timer);
    http.close().closeAllConnections();
  }

  return {
    port,
    failed,
    async stop() {
      halt();
      ledger.makeBlock();
      ledger.mark();
    },
  };
}

/** Clients look for the websocket on the port after the one they were given. */
async function listenOnPair(http: Server, websocket: Server, wanted: number): Promise<number> {
  for (let tries = 1; ; tries++) {
    const port = await listen(http, wanted, "the local Solana chain");
    try {
      await listen(websocket, port + 1, "the local Solana websocket");
      return port;
    } catch (error) {
      await new Promise((resolve) => http.close(resolve));
      if (wanted !== 0 || tries === PORT_PAIR_TRIES || !(isPortInUse(error) || port === 65_535)) throw error;
    }
  }
}
