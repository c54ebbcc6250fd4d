import type { CircuitFiles } from "../../sdk/proving/manifest.ts";
import type { Stage } from "./stage.ts";

/** One that is told on each network in turn. */
export type Story = (stage: Stage, circuit: (name: string) => Promise<CircuitFiles>) => Promise<void>;

/** One that is told on all networks together. */
export type Application = (stages: [Stage, ...Stage[]], circuit: Parameters<Story>[1]) => Promise<void>;
