import { readFileSync } from "node:fs";
import { join } from "node:path";
import { CIRCUIT_FILES, readCircuitFolder } from "../../host/circuit-folder.ts";
import { packagePath } from "../../host/paths.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { writeKey } from "../../sdk/groth16/key.ts";
import { setupCircuit } from "../../toolchain/keys/setup.ts";
import { scratchDir } from "../support/cli.ts";

export const [SIZE, DEPTH] = [2, 3];

let made;

export function smallCircuit() {
  made ??= (async () => {
    const folder = scratchDir();
    await setupCircuit(packagePath("test/rollup/small.circom"), folder);
    const files = readCircuitFolder(folder);
    return {
      ...files,
      folder,
      key: writeKey(keyInZkey(files.zkey)),
      r1cs: readFileSync(join(folder, CIRCUIT_FILES.r1cs)),
    };
  })();
  return made;
}
