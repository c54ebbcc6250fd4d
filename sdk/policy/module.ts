import type { Module } from "../modules/module.ts";
import { setRequest } from "./actions/set-request.ts";

/** It has no contract of its own: its proofs go to the `credential` module's gate. */
export const policy = {
  needs: ["credential"],
  families: ["evm", "solana"],
  errors: {},
  actions: { "set-request": setRequest },
  reads: {},
} satisfies Module;
