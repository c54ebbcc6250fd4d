// The SDK runs in browsers, so it imports each ABI as a committed file. A change to one then shows in the diff.
import { writeJsonFile } from "../host/files.ts";
import { packagePath } from "../host/paths.ts";
import { deployerModules } from "./modules/list.ts";

for (const [module, { contract }] of Object.entries(deployerModules)) {
  if (contract) writeJsonFile(packagePath("sdk", module, "abi.json"), contract.artifact().abi);
}
