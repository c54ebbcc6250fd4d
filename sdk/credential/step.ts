import { stepsOf } from "../chains/steps.ts";

export const { evmStep, solanaStep } = stepsOf("credential");
