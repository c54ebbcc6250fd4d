// What a compiled policy's folder holds.
import { CIRCUIT_FILES } from "../../host/circuit-folder.ts";
import { VERIFIER_FILES } from "../verifiers/generate.ts";

export const POLICY_SOURCES = { policy: "policy.json", circuit: "policy.circom" } as const;
export const POLICY_FILES = [CIRCUIT_FILES, POLICY_SOURCES, VERIFIER_FILES].flatMap((it) => Object.values<string>(it));
