import type { Command } from "commander";
import { addCommand, printProgress, printResult } from "../output.ts";

export function addBuild(program: Command): void {
  const description = "Rebuild what has changed in an app: its circuits' keys, its contracts and its program";
  addCommand(program, "build", description, "build ballot/proofrail.app.json")
    .argument("[app]", "an app file, or its folder", "proofrail.app.json")
    .action(async (app: string, options: { json?: boolean }) => {
      const { buildApp } = await import("../../toolchain/project/build.ts");
      const parts = await buildApp(app, { onProgress: printProgress, onDiagnostic: console.error });
      const lines = parts.map(({ source, outputs, isRebuilt }) =>
        isRebuilt ? `built       ${outputs.join(", ")}` : `up to date  ${source}`,
      );
      printResult(options, { parts }, lines);
    });
}
