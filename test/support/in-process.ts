import { AsyncLocalStorage } from "node:async_hooks";
import { runCommand } from "../../cli/run.ts";
import { Turns } from "../../sdk/waiting/turns.ts";

const printed = new AsyncLocalStorage();

for (const name of ["stdout", "stderr"]) {
  const write = process[name].write.bind(process[name]);
  process[name].write = (chunk, ...rest) => {
    const output = printed.getStore();
    if (!output) return write(chunk, ...rest);
    output[name] += chunk;
    return true;
  };
}

/** A process has one working folder, one environment and one exit code. */
const turns = new Turns();

function setVariables(values) {
  for (const [name, value] of Object.entries(values))
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
}

/**
 * As `proofrail`, less the second or more that a new process takes to load. It cannot show that a command's process
 * ends, takes a signal, or finds on disk what an earlier one knew: each command keeps a test that starts a process.
 */
export function inProcess(args, { cwd = ".", env = {} } = {}) {
  return turns.take(async () => {
    const [outerFolder, outerCode] = [process.cwd(), process.exitCode];
    const outerVariables = Object.fromEntries(Object.keys(env).map((name) => [name, process.env[name]]));
    const output = { stdout: "", stderr: "" };
    try {
      process.chdir(cwd);
      setVariables(env);
      process.exitCode = 0;
      await printed.run(output, runCommand, args);
      return { code: process.exitCode, ...output };
    } finally {
      process.chdir(outerFolder);
      setVariables(outerVariables);
      process.exitCode = outerCode;
    }
  });
}
