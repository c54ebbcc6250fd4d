#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { ProofrailError } from "../sdk/errors.ts";
import { addAttestor } from "./commands/attestor.ts";
import { addDemo } from "./commands/demo.ts";
import { addDev } from "./commands/dev.ts";
import { addKeys } from "./commands/keys.ts";
import { addProve } from "./commands/prove.ts";
import { addRead } from "./commands/read.ts";
import { addReindex } from "./commands/reindex.ts";
import { addRollup } from "./commands/rollup.ts";
import { addServe } from "./commands/serve.ts";
import { addSetup } from "./commands/setup.ts";
import { addTx } from "./commands/tx.ts";
import { addVerifier } from "./commands/verifier.ts";
import { addVerify } from "./commands/verify.ts";

const UNUSABLE_INPUT = 2;
/** Not 1, which `verify` gives to a proof that does not hold. */
const FAULT = 3;

// `npm run` moves to the package's folder, but paths on the command line are relative to where the user stood.
const { INIT_CWD, npm_lifecycle_event: script } = process.env;
if (INIT_CWD && script === "proofrail") process.chdir(INIT_CWD);

const program = new Command("proofrail")
  .description("Zero-knowledge settlement on EVM and Solana.")
  .addHelpText("after", "\nExample:\n  proofrail demo")
  .configureOutput({ outputError: (text, write) => write(`${text.trim().replace(/\s*\n\s*/g, " ")}\n`) })
  .exitOverride();

// Commands load their work when they run, so that `--help` and `verify` start quickly.
for (const add of [addDev, addDemo, addSetup, addProve, addVerify, addVerifier]) add(program);
for (const add of [addServe, addKeys, addReindex, addAttestor, addRollup]) add(program);
await addTx(program, process.argv.includes("tx"));
await addRead(program, process.argv.includes("read"));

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
