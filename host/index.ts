// `import "proofrail"` in Node: the SDK, with the prover that PROOFRAIL_PROVER names.
import { useChosenProver } from "./provers/choice.ts";

export * from "../sdk/index.ts";

useChosenProver();
