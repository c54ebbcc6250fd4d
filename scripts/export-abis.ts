// The SDK runs in browsers, so it imports each ABI as a committed file. A change to one then shows in the diff.
import { writeJsonFile } from "../host/files.ts";
import { packagePath } from "../host/paths.ts";
import { readArtifact } from "../toolchain/contracts/artifact.ts";
import { MODULE_CODE } from "./contracts/catalogue.ts";

for (const [module, { contract }] of Object.entries(MODULE_CODE)) {
  writeJsonFile(packagePath("sdk", module, "abi.json"), readArtifact(contract).abi);
}
