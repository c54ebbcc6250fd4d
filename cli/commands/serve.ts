import type { Command } from "commander";
import type { Storage } from "../../relayer/database/database.ts";
import { ROLES, type Role } from "../../relayer/settings/roles.ts";
import { failure } from "../../sdk/errors.ts";
import { addCommand, printResult } from "../output.ts";
import { listOption, loadRelayerConfig, portOption, type RelayerOptions } from "../relayer-options.ts";
import { interrupted } from "../signals.ts";

/** Apart from the database of `proofrail dev`, so that both can run from one folder. */
export const SERVE_DATA_DIR = ".proofrail/serve";
export const SERVE_CONFIG = "proofrail.config.json";

export function addServe(program: Command): void {
  addCommand(program, "serve", "Run the relayer alone, against deployed networks", "serve --config relayer.json")
    .option("--config <file>", "the relayer's settings", SERVE_CONFIG)
    .addOption(listOption("--role <roles>", "what this process does; by default, all", ROLES))
    .addOption(portOption("--port <port>", "the relayer's port (default: 3000)"))
    .option("--data-dir <dir>", "holds the database and its secret, unless the settings give them", SERVE_DATA_DIR)
    .action(async (options: RelayerOptions & { dataDir: string; role?: Role[]; json?: boolean }) => {
      const config = await loadRelayerConfig(options);
      config.roles = options.role ?? config.roles;
      // A prover with no circuits of its own still has the database's policies.
      if (config.networks.length + config.prover.circuits.length === 0 && `${config.roles}` !== "prover")
        throw failure("invalid_config", `${options.config}: networks: list at least one`);
      const [{ listen }, { startRelayer }, { openStorage }] = await Promise.all([
        import("../../host/http/listener.ts"),
        import("../../relayer/start.ts"),
        import("../../relayer/database/storage.ts"),
      ]);
      const listener = await listen(config.host, config.port);
      let database: Storage | undefined;
      try {
        database = await openStorage(config, options.dataDir);
        const relayer = await startRelayer(listener, config, database);
        const stopped = interrupted();
        printResult(options, { url: listener.url }, [`Proofrail is ready at ${listener.url}`]);
        await stopped;
        await relayer.stop();
      } finally {
        await listener.close();
        await database?.close();
      }
    });
}
