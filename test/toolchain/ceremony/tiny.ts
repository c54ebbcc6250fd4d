// One small ceremony, made once and copied by the tests that change it.
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { curves, powersOfTau } from "snarkjs";
import { allocateSections, readSections } from "../../../sdk/groth16/formats/sections.ts";
import { releaseProver } from "../../../sdk/proving/prove.ts";
import { readBeacon } from "../../../toolchain/ceremony/beacon.ts";
import { beginCeremony } from "../../../toolchain/ceremony/begin.ts";
import { contribute } from "../../../toolchain/ceremony/contribute.ts";
import { finalize } from "../../../toolchain/ceremony/finalize.ts";
import { circuitSource } from "../../circuits/workbench.ts";
import { scratchDir } from "../../support/cli.ts";
import { atEnd } from "../../support/hooks.ts";

export const BEACON = readBeacon(`0x${"5e".repeat(32)}`);

/** `circuit` fills power 2 exactly, `larger` has one constraint more, and `largest` one more than `tau.ptau`, of power 3, holds. */
const SOURCES = {
  "circuit.circom": circuitSource("signal d <== a * b; c <== d * b;"),
  "larger.circom": circuitSource("signal d <== a * b; signal e <== d * b; c <== e * b;"),
  "largest.circom": circuitSource(
    "signal d[6]; d[0] <== a * b; for (var i = 1; i < 6; i++) d[i] <== d[i - 1] * b; c <== d[5] * b;",
  ),
  "other.circom": circuitSource(),
};

let root: string;
let made: Promise<void>;
let copies = 0;

export const tiny = (...parts: string[]) => join(root, ...parts);

/** Gives the enclosing suite the folders `begun`, `open` (with Alice's contribution) and `finished`. */
export function useTinyCeremony() {
  let outerCache: string | undefined;
  before(() => {
    root ??= scratchDir();
    outerCache = process.env.PROOFRAIL_CACHE_DIR;
    process.env.PROOFRAIL_CACHE_DIR = tiny("cache");
    made ??= make();
    return made;
  });
  after(() => {
    if (outerCache === undefined) delete process.env.PROOFRAIL_CACHE_DIR;
    else process.env.PROOFRAIL_CACHE_DIR = outerCache;
  });
}

async function make() {
  atEnd(releaseProver);
  for (const [name, text] of Object.entries(SOURCES)) writeFileSync(tiny(name), text);
  await powersOfTau.newAccumulator(await curves.getCurveFromName("bn128"), 3, tiny("empty.ptau"));
  await powersOfTau.contribute(tiny("empty.ptau"), tiny("unprepared.ptau"), "first", "test");
  await powersOfTau.preparePhase2(tiny("unprepared.ptau"), tiny("tau.ptau"));
  await beginCeremony(tiny("circuit.circom"), tiny("begun"), tiny("tau.ptau"));
  cpSync(tiny("begun"), tiny("open"), { recursive: true });
  await contribute(tiny("open"), { name: "Alice" });
  cpSync(tiny("open"), tiny("finished"), { recursive: true });
  await finalize(tiny("finished"), BEACON);
}

export const freshPath = (name = "folder") => tiny(`${++copies}-${name}`);

export function copyOf(name: string) {
  const path = freshPath(name);
  cpSync(tiny(name), path, { recursive: true });
  return path;
}

export const step = (dir: string, name: number | string) =>
  join(dir, "contributions", `${typeof name === "number" ? `000${name}` : name}.zkey`);

/** Changes a section of a .ptau or .zkey file in place. */
export function alter(path: string, id: number, change: (section: Buffer) => unknown) {
  const file = readFileSync(path);
  change(readSections(file, path.slice(-4)).get(id) as Buffer);
  writeFileSync(path, file);
  return path;
}

/** Makes a section of a .zkey file one point longer. */
export function appendPoint(path: string, id: number) {
  const sections = [...readSections(readFileSync(path), "zkey")]
    .sort(([a], [b]) => a - b)
    .map(([at, body]) => (at === id ? Buffer.concat([body, body.subarray(0, 64)]) : body));
  const file = allocateSections(
    "zkey",
    sections.map(({ length }) => length),
  );
  for (const [at, body] of readSections(file, "zkey")) body.set(sections[at - 1]);
  writeFileSync(path, file);
}

/** Leaves every point on the curve. */
export const repeatFirstPoint = (section: Buffer) => section.copy(section, 64, 0, 64);

export function editJson(path: string, fields: object) {
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, "utf8")), ...fields }));
}

export function snapshot(dir: string) {
  const files = readdirSync(dir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return Object.fromEntries(files.map(({ parentPath, name }) => [name, readFileSync(join(parentPath, name), "hex")]));
}
