// Every call that a ceremony makes to snarkjs. Its threads outlive them: end those with `releaseProver`.

import { randomBytes } from "node:crypto";
import type { Logger, MemoryFile, PagedFile } from "snarkjs";
import { printable } from "../../host/printable.ts";
import { failure } from "../../sdk/errors.ts";
import { Turns } from "../../sdk/waiting/turns.ts";
import type { Beacon } from "./records.ts";
import { openFile } from "./section-file.ts";

type Snarkjs = typeof import("snarkjs");
type Outcome<T> = { value: T; fault?: undefined } | { fault: string };

/** The page size of snarkjs' files in memory. */
const PAGE = 2 ** 22;

const turns = new Turns();

/**
 * snarkjs fails in three ways: it throws, or returns false, or returns -1. For the last two the cause goes to a logger
 * or straight to `console.log`, where it would spoil a command's JSON. Calls take turns, since they borrow the console.
 */
export function callSnarkjs<T>(
  call: (snarkjs: Snarkjs, logger: Logger) => Promise<T | false | -1>,
): Promise<Outcome<T>> {
  return turns.take(async (): Promise<Outcome<T>> => {
    const snarkjs = await import("snarkjs");
    let cause = "";
    const note = (line: string): void => {
      cause = line;
    };
    const { log } = console;
    console.log = note;
    try {
      const value = await call(snarkjs, { debug() {}, info() {}, warn() {}, error: note });
      if (value !== false && value !== -1) return { value };
    } catch (error) {
      cause = error instanceof Error ? error.message : String(error);
    } finally {
      console.log = log;
    }
    return { fault: printable(cause.replace(/\s+/g, " ").trim().slice(0, 200)) || "it gave no reason" };
  });
}

export async function findPtauFault(path: string): Promise<string | undefined> {
  return (await withPages(path, (ptau) => callSnarkjs(({ powersOfTau }, log) => powersOfTau.verify(ptau, log)))).fault;
}

/** The key before any contribution. It has gamma = delta. */
export function makeInitialKey(r1cs: Uint8Array, ptauPath: string): Promise<Uint8Array> {
  return withPages(ptauPath, (ptau) =>
    makeKey("begin the key", ({ zKey }, output, logger) => zKey.newZKey(r1cs, ptau, output, logger)),
  );
}

export function addSecret(zkey: Uint8Array, name: string): Promise<Uint8Array> {
  // snarkjs draws from the operating system too, but without a second source it prompts for one.
  return makeKey("contribute to the key", ({ zKey }, output, logger) =>
    zKey.contribute(zkey, output, name, randomBytes(64).toString("hex"), logger),
  );
}

export function addBeacon(zkey: Uint8Array, { value, iterations }: Beacon): Promise<Uint8Array> {
  return makeKey("apply the beacon", ({ zKey }, output, logger) =>
    zKey.beacon(zkey, output, "", value, iterations, logger),
  );
}

/** `zkey verify`. */
export async function findKeyFault(
  initial: Uint8Array,
  ptauPath: string,
  zkey: Uint8Array,
): Promise<string | undefined> {
  const outcome = await withPages(ptauPath, (ptau) =>
    callSnarkjs(({ zKey }, logger) => zKey.verifyFromInit(initial, ptau, zkey, logger)),
  );
  return outcome.fault;
}

async function makeKey(
  what: string,
  make: (snarkjs: Snarkjs, output: MemoryFile, logger: Logger) => Promise<unknown>,
): Promise<Uint8Array> {
  const output: MemoryFile = { type: "mem" };
  const { fault } = await callSnarkjs((snarkjs, logger) => make(snarkjs, output, logger));
  if (fault !== undefined) throw failure("invalid_ceremony", `snarkjs could not ${what}: ${fault}`);
  return output.data as Uint8Array;
}

/** Given a path, snarkjs leaves the file open, for Node to complain of later. So it gets pages, read as it asks. */
async function withPages<T>(path: string, use: (file: PagedFile) => Promise<T>): Promise<T> {
  const file = openFile(path);
  const data: Uint8Array[] = [];
  let held: { at: number; page: Uint8Array } | undefined;
  for (let at = 0; at < file.size; at += PAGE) {
    const get = (): Uint8Array => {
      if (held?.at !== at) held = { at, page: file.read(at, PAGE) };
      return held.page;
    };
    Object.defineProperty(data, at / PAGE, { get });
  }
  try {
    return await use({ type: "bigMem", data });
  } finally {
    file.close();
  }
}
