import type { Command } from "commander";
import type { Beat } from "../../scripts/demo/stage.ts";
import { addCommand, formatCost, printProgress, printResult } from "../output.ts";
import { interrupted } from "../signals.ts";

type Line = Beat & { module: string };

export function addDemo(program: Command): void {
  addCommand(
    program,
    "demo [module]",
    "Tell a module's story on both chains, with each transaction's cost; or that of `health` or `credit`",
    "demo verifier",
  )
    .option("--url <url>", "a running relayer (default: start a stack for the demo alone)")
    .action(async (module: string | undefined, options: { url?: string; json?: boolean }) => {
      const { chooseDemos, tellStories } = await import("../../scripts/demo/run.ts");
      const demos = chooseDemos(module);
      const steps: Line[] = [];
      const onBeat = (line: Line): void => {
        if (!options.json) print(line, steps.at(-1));
        steps.push(line);
      };
      if (options.url !== undefined) await tellStories(options.url, demos, onBeat);
      else
        await onOwnStack(
          demos.flatMap(({ modules }) => modules),
          (url) => tellStories(url, demos, onBeat),
        );
      if (options.json) printResult(options, { steps }, []);
    });
}

async function onOwnStack(modules: string[], run: (url: string) => Promise<void>): Promise<void> {
  const { startScratchStack } = await import("../../scripts/dev/scratch-stack.ts");
  const stopped = interrupted().then(() => true);
  const stack = await startScratchStack({ onProgress: printProgress, modules });
  const wasStopped = await Promise.race([run(stack.url), stopped]).finally(stack.stop);
  if (wasStopped) process.exit(130);
}

function print(line: Line, previous: Line | undefined): void {
  if (line.module !== previous?.module || line.network !== previous.network)
    console.log(`\n${line.module} on ${line.network}`);
  console.log(`  ${line.text}${line.cost ? `  [${formatCost(line.cost)}]` : ""}`);
}
