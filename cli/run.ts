import { CommanderError } from "commander";
import { missingPackage } from "../host/missing-package.ts";
import { ProofrailError } from "../sdk/errors.ts";
import { buildProgram } from "./program.ts";

const UNUSABLE_INPUT = 2;
/** Not 1, which `verify` gives to a proof that does not hold. */
const FAULT = 3;

/** Runs one command, prints its result or its error, and leaves its status in `process.exitCode`. */
export async function runCommand(words: readonly string[]): Promise<void> {
  try {
    await (await buildProgram(words)).parseAsync(words, { from: "user" });
  } catch (thrown) {
    const error = missingPackage(thrown) ?? thrown;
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
}
