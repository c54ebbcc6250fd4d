// The SDK runs in browsers, so it imports each ABI as a committed file. A change to one then shows in the diff.
import { writeJsonFile } from "../../relayer/files.ts";
import { packagePath } from "../paths.ts";
import { readArtifact } from "./artifact.ts";
import { MODULE_CODE } from "./catalogue.ts";

for (const [module, { contract }] of Object.entries(MODULE_CODE)) {
  writeJsonFile(packagePath("sdk", module, "abi.json"), readArtifact(contract).abi);
}
