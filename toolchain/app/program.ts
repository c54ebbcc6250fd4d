// The `solana` part of an app file: the program, and what fixes its id.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Idl } from "@coral-xyz/anchor";
import type { Keypair } from "@solana/web3.js";
import bs58 from "bs58";
import { z } from "zod";
import { readFileUpTo, readJsonFile } from "../../host/files.ts";
import { solanaKeypair } from "../../sdk/chains/solana/key.ts";
import { failure, within } from "../../sdk/errors.ts";
import { modules } from "../../sdk/modules/list.ts";
import { checkFormatVersion } from "../../sdk/parsing/format-version.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { decodeText } from "../../sdk/parsing/text.ts";
import { type Ids, identityOf, writeIds } from "../programs/own-ids.ts";
import { type Places, sha256 } from "../programs/record.ts";
import { moveIds, readIdl } from "./idl.ts";
import type { Call, SolanaSection } from "./schema.ts";

const MAX_PROGRAM_BYTES = 10 * 2 ** 20;
const ELF = Buffer.from("\x7fELF", "latin1");
/** The machines that an ELF file for Solana may name: BPF and SBPF. */
const MACHINES = [247, 263];

/** By module: its id on a local chain, which is the one that a program is built against. */
const LOCAL_IDS: Ids = Object.fromEntries(
  Object.entries(modules).flatMap(([name, { idl }]) => (idl ? [[name, idl.address]] : [])),
);

export interface Binary {
  path: string;
  bytes: Buffer;
  /** From `proofrail build`: where its own id and the modules' stand. Without them, it runs only as it was built. */
  places?: Places;
  /** That of its declared id. A program with `places` needs none. */
  keypair?: Keypair;
  /** The modules whose ids it holds. */
  calls: string[];
}

export interface Program {
  idl: Idl;
  /** Absent for a program that is there already. */
  binary?: Binary;
  initialize: Call[];
}

export function readProgramFiles(section: SolanaSection, folder: string): Program {
  const { program, keypair, address, startSlot, initialize = [] } = section;
  const idl = within("solana.idl", () => readIdl(resolve(folder, section.idl)));
  if (address) return { idl, initialize };
  if (program === undefined)
    throw failure("invalid_config", "solana: needs a program to deploy, or the address of one that is there");
  if (startSlot !== undefined)
    throw failure("invalid_config", "solana.startSlot: is only for a program that is named by its address");

  const path = resolve(folder, program);
  const [bytes, stem] = [within("solana.program", () => readBinary(path)), path.replace(/\.so$/i, "")];
  const places = within("solana.program", () => readPlaces(`${stem}.ids.json`, bytes, idl));
  const beside = `${stem}-keypair.json`;
  const keyPath = keypair === undefined ? !places && existsSync(beside) && beside : resolve(folder, keypair);
  const calls = Object.keys(LOCAL_IDS).filter((name) =>
    places ? Object.hasOwn(places, name) : holdsId(bytes, LOCAL_IDS[name] as string),
  );
  // A program that has this error of Anchor's compares its id, and so must hold it.
  if (!places && bytes.includes("DeclaredProgramIdMismatch") && !holdsId(bytes, idl.address)) {
    const cause = `was not built with the IDL's address, ${idl.address}; build the program again`;
    throw failure("invalid_config", `solana.program: ${path}: ${cause}`);
  }
  const binary = { path, bytes, places, calls };
  if (!keyPath) return { idl, binary, initialize };
  return { idl, binary: { ...binary, keypair: within("solana.keypair", () => readKeypair(keyPath, idl)) }, initialize };
}

function readBinary(path: string): Buffer {
  const bytes = readFileUpTo(path, MAX_PROGRAM_BYTES);
  if (bytes.length > 64 && ELF.equals(bytes.subarray(0, 4)) && MACHINES.includes(bytes.readUInt16LE(18))) return bytes;
  throw failure("invalid_config", `${path}: is not a compiled Solana program, such as target/deploy/NAME.so`);
}

/** Whole, or as code loads it: four bytes at a time, in instructions of eight. */
function holdsId(binary: Buffer, id: string): boolean {
  const bytes = Buffer.from(bs58.decode(id));
  const isLoaded = (from: number): boolean => {
    const [low, high] = [bytes.subarray(from, from + 4), bytes.subarray(from + 4, from + 8)];
    for (let at = binary.indexOf(low); at >= 0; at = binary.indexOf(low, at + 1))
      if (high.equals(binary.subarray(at + 8, at + 12))) return true;
    return false;
  };
  return binary.includes(bytes) || [0, 8, 16, 24].some(isLoaded);
}

const offset = z.int().min(0);
const idsSchema = z.object({
  formatVersion: z.literal(1),
  sha256: z.string(),
  places: z.record(z.string(), z.array(z.tuple([offset, offset, offset]))),
});

function readPlaces(path: string, binary: Buffer, idl: Idl): Places | undefined {
  if (!existsSync(path)) return undefined;
  return readJsonFile(path, (json) => {
    checkFormatVersion(json, "the file", 1);
    const { sha256: hash, places } = parseFields(idsSchema, json, "invalid_config");
    const stale = (cause: string): Error =>
      failure("invalid_config", `${cause}; run proofrail build, or delete this file if Anchor built the program`);
    if (hash.replace(/^0x/, "") !== sha256(binary)) throw stale("is from another build of the program");
    const ids: Ids = { ...LOCAL_IDS, self: idl.address };
    for (const [name, runs] of Object.entries(places)) {
      const identity = Object.hasOwn(ids, name) ? identityOf(ids[name] as string) : Buffer.alloc(0);
      const isThere = ([at, from, length]: Places[string][number]): boolean =>
        binary.subarray(at, at + length).equals(identity.subarray(from, from + length));
      if (!runs.every(isThere))
        throw stale(`the program was not built with ${name === "self" ? "the IDL's address" : `the ${name}'s id`}`);
    }
    return places;
  });
}

function readKeypair(path: string, { address }: Idl): Keypair {
  const bytes = readFileUpTo(path, 2 ** 20);
  const keypair = within(path, () => solanaKeypair(decodeText(bytes)));
  if (`${keypair.publicKey}` === address) return keypair;
  const cause = `is the keypair of ${keypair.publicKey}, and the IDL's address is ${address}`;
  throw failure("invalid_config", `${path}: ${cause}; run anchor keys sync, and build again`);
}

/** The program as it runs at `self`, beside modules with these ids. Throws if it was built for others and cannot move. */
export function programAt(idl: Idl, binary: Binary, self: string, ids: Ids): { bytes: Buffer; idl: Idl } {
  const { path, bytes, places, calls } = binary;
  if (!places) {
    const moved = calls.find((name) => ids[name] !== LOCAL_IDS[name]);
    if (!moved) return { bytes, idl };
    const cause = `was built with the local id of the ${moved} program, which is at ${ids[moved]} here`;
    throw failure(
      "invalid_config",
      `solana.program: ${path}: ${cause}; build it with that id, or with proofrail build`,
    );
  }
  return { bytes: writeIds(bytes, places, { ...ids, self }), idl: idlAt(idl, self, ids) };
}

export function idlAt(idl: Idl, self: string, ids: Ids): Idl {
  const moves = Object.entries(LOCAL_IDS).map(([name, id]) => [id, ids[name] ?? id] as const);
  return moveIds(idl, new Map([...moves, [idl.address, self]]));
}
