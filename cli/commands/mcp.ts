import type { Command } from "commander";
import { failure } from "../../sdk/errors.ts";
import { addCommand } from "../output.ts";
import { repeated } from "../repeated.ts";

export function addMcp(program: Command): void {
  addCommand(
    program,
    "mcp",
    "Serve tools to an agent over standard input and output",
    "mcp --url http://127.0.0.1:3000",
  )
    .option("--url <url>", "a relayer, with its API key in PROOFRAIL_API_KEY (default: only the local tools)")
    .option("--manifest <file>", "a network's, to check what the relayer prepares; may be repeated", repeated)
    .option("--rpc-url <url>", "a node of your own for each --manifest, in the same order", repeated)
    .action(async ({ url, manifest = [], rpcUrl = [] }: { url?: string; manifest?: string[]; rpcUrl?: string[] }) => {
      if (manifest.length !== rpcUrl.length) throw failure("invalid_request", "give one --rpc-url for each --manifest");
      const [{ serveTools }, { relayerAt }, { readJsonFile }, { readManifest }] = await Promise.all([
        import("../mcp/server.ts"),
        import("../field-options.ts"),
        import("../../host/files.ts"),
        import("../../sdk/deployment/manifest.ts"),
      ]);
      const views = manifest.map((path, i) => ({
        name: readJsonFile(path, readManifest).name,
        manifest: path,
        rpcUrl: rpcUrl[i] as string,
      }));
      await serveTools(url === undefined ? undefined : relayerAt({ url }), views);
    });
}
