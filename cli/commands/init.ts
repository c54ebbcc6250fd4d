import { relative } from "node:path";
import type { Command } from "commander";
import { failure } from "../../sdk/errors.ts";
import { addCommand, printProgress, printResult } from "../output.ts";

export function addInit(program: Command): void {
  addCommand(program, "init <dir>", "Write a working app to start from: an anonymous ballot", "init ballot").action(
    async (dir: string, options: { json?: boolean }) => {
      if (dir.trim() === "") throw failure("invalid_request", "dir: is empty; name a folder, or . for this one");
      const { initProject } = await import("../../toolchain/project/init.ts");
      const { files, keyId, install } = await initProject(dir, printProgress);
      const next = [relative(".", dir) && `cd ${forShell(dir)}`, install, "npm start"].filter(Boolean);
      printResult(options, { dir, files, keyId, next }, [
        `Wrote an anonymous ballot to ${dir}. Its README.md says what each file is.`,
        "Its key is a solo key: whoever relies on it trusts this machine. Use it locally and on testnets.",
        "",
        "Next:",
        ...next.map((command) => `  ${command}`),
        "",
        "Then open http://127.0.0.1:3000/apps/ballot/",
      ]);
    },
  );
}

function forShell(path: string): string {
  return /^[\w./][\w./-]*$/.test(path) ? path : `'${path.replace(/^-/, "./-").replaceAll("'", "'\\''")}'`;
}
