import { Command } from "commander";
import { addAttestor } from "./commands/attestor.ts";
import { addBackup } from "./commands/backup.ts";
import { addBuild } from "./commands/build.ts";
import { addBuildProver } from "./commands/build-prover.ts";
import { addCeremony } from "./commands/ceremony.ts";
import { addCredential } from "./commands/credential.ts";
import { addDemo } from "./commands/demo.ts";
import { addDeploy } from "./commands/deploy.ts";
import { addDev } from "./commands/dev.ts";
import { addDoctor } from "./commands/doctor.ts";
import { addEvents } from "./commands/events.ts";
import { addImport } from "./commands/import.ts";
import { addInit } from "./commands/init.ts";
import { addKeys } from "./commands/keys.ts";
import { addKeystore } from "./commands/keystore.ts";
import { addMcp } from "./commands/mcp.ts";
import { addPolicy } from "./commands/policy.ts";
import { addProve } from "./commands/prove.ts";
import { addRead } from "./commands/read.ts";
import { addReindex } from "./commands/reindex.ts";
import { addRollup } from "./commands/rollup.ts";
import { addSecret } from "./commands/secret.ts";
import { addServe } from "./commands/serve.ts";
import { addSetup } from "./commands/setup.ts";
import { addTx } from "./commands/tx.ts";
import { addVerifier } from "./commands/verifier.ts";
import { addVerify } from "./commands/verify.ts";

/** @param words Of the command line. A command that lists what the modules offer loads them only if it is among these. */
export async function buildProgram(words: readonly string[]): Promise<Command> {
  const program = new Command("proofrail")
    .description("Zero-knowledge settlement on EVM and Solana.")
    .addHelpText("after", "\nExample:\n  proofrail demo")
    .configureOutput({ outputError: (text, write) => write(`${text.trim().replace(/\s*\n\s*/g, " ")}\n`) })
    .exitOverride();

  // Commands load their work when they run, so that `--help` and `verify` start quickly.
  for (const add of [
    addInit,
    addBuild,
    addDev,
    addDemo,
    addSetup,
    addImport,
    addCeremony,
    addProve,
    addBuildProver,
    addVerify,
    addVerifier,
  ])
    add(program);
  await addDeploy(program, words.includes("deploy"));
  for (const add of [addKeystore, addServe, addDoctor, addBackup]) add(program);
  await addKeys(program, words.includes("keys"));
  for (const add of [addSecret, addReindex, addAttestor, addRollup, addCredential, addPolicy, addMcp]) add(program);
  await addTx(program, words);
  await addRead(program, words);
  addEvents(program);

  return program;
}
