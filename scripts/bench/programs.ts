import { statSync } from "node:fs";
import { packagePath } from "../../host/paths.ts";
import { CATALOGUE } from "../modules/catalogue.ts";
import type { Figures } from "./figure.ts";

const METHOD = "The shipped binaries, which a deployment uploads at the same size. Rent is 6,960 lamports a byte.";

export function measureProgramSizes(): Figures {
  const sizes = Object.values(CATALOGUE).flatMap(({ name, program }) =>
    program ? { name, bytes: statSync(packagePath(program.path)).size } : [],
  );
  const total = sizes.reduce((sum, { bytes }) => sum + bytes, 0);
  return Object.fromEntries([
    ["programs.size", { value: total, unit: "bytes", method: METHOD }],
    ...sizes.map(({ name, bytes }) => [`programs.size.${name}`, { value: bytes, unit: "bytes", method: METHOD }]),
  ]);
}
