// The events of apps that use Anchor's `emit!`, which writes them to a transaction's log.
import { Buffer } from "buffer";
import { type ChainEvent, LOGS_TRUNCATED } from "../transactions.ts";
import type { SolanaProgram } from "./program.ts";

/**
 * Any program can print a look-alike, but only the runtime writes the lines that say which program is running: a
 * program's own start with "Program log:" or "Program data:".
 * @param called The apps that the transaction called, at any depth.
 */
export function loggedEvents(called: SolanaProgram[], logs: string[] | null): ChainEvent[] {
  const [running, events] = [[] as string[], [] as ChainEvent[]];
  for (const line of logs ?? ["Log truncated"]) {
    if (line === "Log truncated") {
      // Lines after it may be missing, so the rest cannot be told from look-alikes.
      const lost = called.filter(({ emitsByCall }) => !emitsByCall);
      return [...events, ...lost.map(({ name }) => ({ module: name, name: LOGS_TRUNCATED, fields: {} }))];
    }
    const [, id, verb] = /^Program (\w{32,44}) (invoke|success|failed)\b/.exec(line) ?? [];
    if (verb === "invoke") running.push(id as string);
    else if (verb) running.pop();
    const [data, program] = [
      /^Program data: (\S+)$/.exec(line)?.[1],
      called.find((it) => it.address === running.at(-1)),
    ];
    const event = data && program?.decodeEventData(Buffer.from(data, "base64"));
    if (event) events.push(event);
  }
  return events;
}
