#!/usr/bin/env node
import { CommanderError } from "commander";
import { preferNativeProver } from "../host/native-prover.ts";
import { ProofrailError } from "../sdk/errors.ts";
import { buildProgram } from "./program.ts";

const UNUSABLE_INPUT = 2;
/** Not 1, which `verify` gives to a proof that does not hold. */
const FAULT = 3;

// `npm run` moves to the package's folder, but paths on the command line are relative to where the user stood.
const { INIT_CWD, npm_lifecycle_event: script } = process.env;
if (INIT_CWD && script === "proofrail") process.chdir(INIT_CWD);

preferNativeProver();

const program = await buildProgram(process.argv);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : UNUSABLE_INPUT;
  } else if (error instanceof ProofrailError) {
    // A message may quote a file or a node, whose control characters are not for the terminal.
    console.error(`error: ${error.message.replace(/\p{Cc}+/gu, " ")} (${error.code})`);
    process.exitCode = error.status < 500 ? UNUSABLE_INPUT : FAULT;
  } else {
    console.error(error);
    process.exitCode = FAULT;
  }
}
