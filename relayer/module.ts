import type { z } from "zod";
import type { KeySource } from "../host/signing/source.ts";
import type { Family } from "../sdk/deployment/manifest.ts";
import type { Scope } from "./access/scopes.ts";
import type { Answers } from "./indexer/answer.ts";
import type { Projection } from "./indexer/projection.ts";
import type { ServiceInRoles } from "./service.ts";
import type { Config, SettingsSource } from "./settings/core.ts";

/** What a module adds to the relayer. With none of it, its actions and reads are served and its events indexed. */
export interface RelayerModule {
  services?: readonly ServiceInRoles[];
  projection?: Projection;
  /** For each of its reads that a node cannot answer. */
  answers?: Answers;
  /** Its fields of the configuration file. */
  settings?(source: SettingsSource): z.ZodRawShape;
  /** The secret keys among those, for `doctor` to try. */
  keys?(config: Config): { setting: string; family: Family; source: KeySource }[];
  scopes?: readonly Scope[];
}
