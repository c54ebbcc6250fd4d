import type { Command } from "commander";
import { failure } from "../../sdk/errors.ts";
import { addCommand, printResult } from "../output.ts";
import { loadRelayerConfig, portOption, type RelayerOptions } from "../relayer-options.ts";
import { interrupted } from "../signals.ts";

export function addServe(program: Command): void {
  addCommand(program, "serve", "Run the relayer alone, against deployed networks", "serve --config relayer.json")
    .option("--config <file>", "the relayer's settings", "proofrail.config.json")
    .addOption(portOption("--port <port>", "the relayer's port (default: 3000)"))
    .action(async (options: RelayerOptions & { json?: boolean }) => {
      const config = await loadRelayerConfig(options);
      if (config.networks.length === 0)
        throw failure("invalid_config", `${options.config}: networks: list at least one`);
      const [{ listen }, { startRelayer }] = await Promise.all([
        import("../../relayer/http/listener.ts"),
        import("../../relayer/start.ts"),
      ]);
      const listener = await listen(config.host, config.port);
      try {
        await startRelayer(listener, config);
        const stopped = interrupted();
        printResult(options, { url: listener.url }, [`Proofrail is ready at ${listener.url}`]);
        await stopped;
      } finally {
        await listener.close();
      }
    });
}
