import { readFileSync } from "node:fs";
import { join } from "node:path";
import { cached } from "../../host/cache.ts";
import { CIRCUIT_FILES, readCircuitFolder } from "../../host/circuit-folder.ts";
import { packagePath } from "../../host/paths.ts";
import { sha256 } from "../../host/sha256.ts";
import { readSections, viewOf } from "../../sdk/groth16/formats/sections.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { keyIdOf, writeKey } from "../../sdk/groth16/key.ts";
import { describeCircuit } from "../../toolchain/circuits/describe.ts";
import { writeCircuitFolder } from "../../toolchain/circuits/folder.ts";
import { setupCircuit } from "../../toolchain/keys/setup.ts";
import { makeSoloKey } from "../../toolchain/keys/solo/key.ts";
import { scratchDir } from "../support/cli.ts";

export const [SIZE, DEPTH] = [2, 3];

const SOURCE = packagePath("test/rollup/small.circom");
/** Where a .r1cs file's header, its first section, holds the number of constraints. */
const CONSTRAINT_COUNT = 60;

let [small, light] = [];

async function folderBy(write) {
  const folder = scratchDir();
  await write(folder);
  const files = readCircuitFolder(folder);
  return {
    ...files,
    folder,
    key: writeKey(keyInZkey(files.zkey)),
    r1cs: readFileSync(join(folder, CIRCUIT_FILES.r1cs)),
  };
}

export function smallCircuit() {
  small ??= folderBy((folder) => setupCircuit(SOURCE, folder));
  return small;
}

/**
 * The same witness generator, which refuses any batch that breaks a constraint, with a key for the first constraint
 * alone. A proof then costs little more than its witness, and is still bound to its public inputs. A prover who
 * skipped the generator could forge one, so this is for tests of honest provers.
 */
export function lightCircuit() {
  light ??= folderBy(async (folder) => {
    const { description, r1cs, wasm } = await describeCircuit(SOURCE);
    viewOf(readSections(r1cs, "r1cs").get(1)).setUint32(CONSTRAINT_COUNT, 1, true);
    const constraintsHash = sha256(r1cs);
    const zkey = await cached(`${constraintsHash}.light`, () => makeSoloKey(r1cs));
    const manifest = {
      ...description,
      constraints: 1,
      constraintsHash,
      setup: "solo",
      keyId: keyIdOf(keyInZkey(zkey)),
    };
    writeCircuitFolder(folder, { manifest, wasm, zkey }, r1cs);
  });
  return light;
}
