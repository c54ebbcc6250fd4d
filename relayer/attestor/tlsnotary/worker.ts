// The main file of a thread that verifies one presentation. The library trusts the lengths in what it reads, and a
// panic leaves its memory in any state, so nothing of it outlives one presentation.
import { parentPort, workerData } from "node:worker_threads";
import { HIDDEN } from "../partial-json.ts";

export interface Task {
  library: WebAssembly.Module;
  bytes: Uint8Array;
  notaries: string[];
  maxTranscriptBytes: number;
}

/** What a notary vouches that one TLS connection carried: one character for each byte, or `HIDDEN`. */
export interface Exchange {
  server: string;
  sent: string;
  received: string;
}

export type Outcome = { exchange: Exchange } | { untrusted: string } | { invalid: string };

function inView(bytes: number[], ranges: { start: number; end: number }[]): string {
  const chars = bytes.map(() => HIDDEN);
  for (const { start, end } of ranges)
    for (let at = start; at < end; at++) chars[at] = String.fromCharCode(bytes[at] as number);
  return chars.join("");
}

async function verify({ library, bytes, notaries, maxTranscriptBytes }: Task): Promise<Outcome> {
  // The library listens on a browser's `self` as it loads.
  Object.assign(globalThis, { self: new EventTarget() });
  const { default: init, Presentation } = await import("tlsn-wasm");
  await init({ module_or_path: library });
  try {
    const presentation = Presentation.deserialize(bytes);
    // `verify` checks the signature under the key that the presentation itself brings.
    const notary = Buffer.from(presentation.verifying_key().data).toString("hex");
    if (!notaries.includes(notary)) return { untrusted: notary };
    const { server_name: server, transcript } = presentation.verify();
    if (!server || !transcript) return { invalid: "it does not show both the server's name and a transcript" };
    const { sent, sent_authed, recv, recv_authed } = transcript;
    if (Math.max(sent.length, recv.length) > maxTranscriptBytes)
      return { invalid: `its transcript is over ${maxTranscriptBytes} bytes` };
    return { exchange: { server, sent: inView(sent, sent_authed), received: inView(recv, recv_authed) } };
  } catch (error) {
    return { invalid: (error as Error).message };
  }
}

parentPort?.postMessage(await verify(workerData));
