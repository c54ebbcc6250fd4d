import type { Command } from "commander";
import { addCommand } from "../output.ts";

export function addMcp(program: Command): void {
  addCommand(
    program,
    "mcp",
    "Serve tools to an agent over standard input and output",
    "mcp --url http://127.0.0.1:3000",
  )
    .option("--url <url>", "a relayer, with its API key in PROOFRAIL_API_KEY (default: only the local tools)")
    .action(async ({ url }: { url?: string }) => {
      const [{ serveTools }, { relayerAt }] = await Promise.all([
        import("../mcp/server.ts"),
        import("../field-options.ts"),
      ]);
      serveTools(url === undefined ? undefined : relayerAt({ url }));
    });
}
