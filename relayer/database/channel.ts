// PGlite is in one process. That process runs the queries of the data folder's owner, so that commands work beside it.
import type { Socket } from "node:net";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { jsonFrame, readFrames } from "../../host/frames.ts";
import { connectPrivately, listenPrivately } from "../../host/private-socket.ts";
import { failure } from "../../sdk/errors.ts";
import { checkFormatVersion } from "../../sdk/parsing/format-version.ts";
import { Turns } from "../../sdk/waiting/turns.ts";
import type { OpenSql, Sql } from "./database.ts";

const CHANNEL_VERSION = 1;

type Answer = { rows: unknown[] } | { error: string };

const folderIn = (dataDir: string): string => join(dataDir, "control");

/** Resolves to what closes the channel. @param opening Queries wait for it. */
export function serveChannel(dataDir: string, opening: () => Promise<Sql>): Promise<() => Promise<void>> {
  async function answer(request: Buffer): Promise<Answer> {
    try {
      const query = JSON.parse(`${request}`);
      checkFormatVersion(query, "the command's request", CHANNEL_VERSION);
      return { rows: await (await opening()).query(query.text, query.params) };
    } catch (error) {
      return { error: (error as Error).message };
    }
  }
  async function* answerAll(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const request of readFrames(source)) yield jsonFrame(await answer(request));
  }
  let clients = 0;
  return listenPrivately(folderIn(dataDir), async (socket) => {
    clients++;
    await pipeline(socket, answerAll, socket).catch(() => {});
    // A backup that was killed leaves its cursors, and their copy of every table.
    if (--clients === 0) await answer(Buffer.from(JSON.stringify({ text: "close all" })));
  });
}

/**
 * The database of the process that holds this folder, if one does. Each query is a transaction of its own, so no
 * command can keep the relayer waiting. Values travel as JSON, so a time comes as text.
 */
export async function reachChannel(dataDir: string): Promise<OpenSql | undefined> {
  const socket = await connectPrivately(folderIn(dataDir)).catch(() => {
    throw failure("unreadable_file", `${dataDir}: permission denied; run this as the user that runs the relayer`);
  });
  return socket && sqlOver(socket, dataDir);
}

function sqlOver(socket: Socket, dataDir: string): OpenSql {
  const [answers, turns] = [readFrames(socket.on("error", () => {})), new Turns()];
  return {
    query: <Row>(text: string, params?: unknown[]) =>
      turns.take(async () => {
        socket.write(jsonFrame({ formatVersion: CHANNEL_VERSION, text, params }));
        const next = await answers.next().catch(() => undefined);
        const answer: Answer = next?.value ? JSON.parse(`${next.value}`) : { error: "it has stopped; try again" };
        if ("rows" in answer) return answer.rows as Row[];
        throw failure("database_unavailable", `the Proofrail that runs on ${dataDir}: ${answer.error}`);
      }),
    close: async () => void socket.destroy(),
  };
}
