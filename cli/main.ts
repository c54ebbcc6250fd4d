#!/usr/bin/env node
import { useChosenProver } from "../host/provers/choice.ts";
import { runCommand } from "./run.ts";

// `npm run` moves to the package's folder, but paths on the command line are relative to where the user stood.
const { INIT_CWD, npm_lifecycle_event: script } = process.env;
if (INIT_CWD && script === "proofrail") process.chdir(INIT_CWD);

useChosenProver();

await runCommand(process.argv.slice(2));
