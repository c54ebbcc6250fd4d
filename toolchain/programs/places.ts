// Finds where the modules' ids stand in a program, by building it again under other ids and comparing the two.
import { createHash } from "node:crypto";
import { join } from "node:path";
import { PublicKey } from "@solana/web3.js";
import { readJsonFile, writeJsonFile } from "../../host/files.ts";
import { type Crate, LOCAL_MANIFEST, type Program, TARGET_DIR } from "./crates.ts";
import { type Ids, identityOf } from "./own-ids.ts";
import type { Places } from "./record.ts";
import type { Route } from "./routes.ts";
import { buildFailure } from "./tools.ts";

const BUMP_INDEX = 64;
/** The opcodes in the two slots of the instruction that loads any 64 bits. */
const WIDE_LOAD = [0x18, 0x00];
/** Where an SBPF v3 file says that its code starts: in the second of the segment headers that follow its own. */
const CODE_OFFSET_AT = 64 + 56 + 8;

/** Which byte of whose identity a pair of bytes is: the local id's, then the probe's. */
type Origins = Map<number, { module: string; index: number }>;

export interface Probe {
  ids: Ids;
  origins: Origins;
}

export function localIds(): Ids {
  return readJsonFile(LOCAL_MANIFEST, (json) => (json as { contracts: Ids }).contracts);
}

export function isModule({ name }: Program): boolean {
  return Object.hasOwn(localIds(), name);
}

const pairOf = (a: Buffer, b: Buffer, at: number): number => a.readUInt8(at) * 256 + b.readUInt8(at);

/** Other ids, such that every byte of each identity changes, and no two bytes change in the same way. */
export function chooseProbe(ids: Ids): Probe {
  const probe: Probe = { ids: {}, origins: new Map() };
  for (const [module, id] of Object.entries(ids)) {
    const identity = identityOf(id);
    for (let attempt = 0; !probe.ids[module]; attempt++) {
      const candidate = `${new PublicKey(createHash("sha256").update(`${module} ${attempt}`).digest())}`;
      const other = identityOf(candidate);
      const pairs = [...identity.keys()].map((index) => pairOf(identity, other, index));
      const isTaken = (pair: number, index: number): boolean => probe.origins.has(pair) || pairs.indexOf(pair) < index;
      if (pairs.some(isTaken) || identity.some((byte, index) => byte === other[index])) continue;
      probe.ids[module] = candidate;
      for (const [index, pair] of pairs.entries()) probe.origins.set(pair, { module, index });
    }
  }
  return probe;
}

/** Fails unless the two builds differ only in bytes that were copied from the identities. */
export function comparePlaces(binary: Buffer, probed: Buffer, { origins }: Probe): Places {
  const refusal = (cause: string): Error =>
    buildFailure(
      "unsupported_code",
      `a deployment could not write its ids into this program: under other ids ${cause}`,
    );
  if (binary.length !== probed.length) throw refusal(`it has ${probed.length} bytes, and not ${binary.length}`);
  const codeStart = binary.readUInt32LE(CODE_OFFSET_AT);
  const places: Places = {};
  for (let at = 0; at < binary.length; at++) {
    if (binary[at] === probed[at]) continue;
    const origin = origins.get(pairOf(binary, probed, at));
    if (!origin) throw refusal(`byte ${at} differs, and is no byte of an id`);
    // The compiler would have chosen a narrower instruction by these ids' values, and it might not hold another's.
    if (at >= codeStart && origin.index < BUMP_INDEX && !WIDE_LOAD.includes(binary.readUInt8(at - (at % 8))))
      throw refusal(`byte ${at} differs, and is in an instruction that cannot hold every id`);
    const runs = places[origin.module] ?? [];
    const last = runs.at(-1);
    if (last && last[0] + last[2] === at && last[1] + last[2] === origin.index) last[2]++;
    else runs.push([at, origin.index, 1]);
    places[origin.module] = runs;
  }
  return places;
}

/** Nothing, for a program that is no module's. */
export function findPlaces(program: Program, binary: Buffer, route: Route, locked: boolean): Places | undefined {
  return isModule(program) ? probePlaces(program, binary, localIds(), route, locked) : undefined;
}

/** @param ids Those that `binary` was built with: the modules', and as `self` an app's own. */
export function probePlaces(crate: Crate, binary: Buffer, ids: Ids, route: Route, locked: boolean): Places {
  const [probe, deployment] = [chooseProbe(ids), join(TARGET_DIR, "probe.json")];
  writeJsonFile(deployment, { family: "solana", contracts: probe.ids });
  return comparePlaces(binary, route.build(crate, { locked, deployment, id: probe.ids.self }), probe);
}
