import type { Module } from "../modules/module.ts";
import { setRequest } from "./actions/set-request.ts";

/** It has no contract of its own: its proofs go to the `credential` module's gate. */
export const policy = { actions: { "set-request": setRequest }, reads: {} } satisfies Pick<Module, "actions" | "reads">;
