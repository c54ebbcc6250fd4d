import { packagePath } from "../../host/paths.ts";
import type { LocalChainsOptions } from "../chains/index.ts";
import { CATALOGUE } from "../modules/catalogue.ts";

export type LocalProgram = LocalChainsOptions["programs"][number] & { module: string };

/** On Solana the programs are part of the local chain, at the ids that they declare. */
export function localPrograms(upgradeAuthority: string): LocalProgram[] {
  return Object.values(CATALOGUE).flatMap(({ name, program, idl }) =>
    program && idl ? { module: name, id: idl.address, path: packagePath(program.path), upgradeAuthority } : [],
  );
}
