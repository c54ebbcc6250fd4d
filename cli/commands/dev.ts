import type { Command } from "commander";
import type { ServedApp } from "../../scripts/dev/served-apps.ts";
import type { Stack } from "../../scripts/dev/stack.ts";
import { failure } from "../../sdk/errors.ts";
import { addCommand, printProgress, printResult } from "../output.ts";
import { loadRelayerConfig, portOption, type RelayerOptions } from "../relayer-options.ts";
import { repeated } from "../repeated.ts";
import { interrupted } from "../signals.ts";

interface Options extends RelayerOptions {
  dataDir: string;
  evmPort?: number;
  solanaPort?: number;
  app?: string[];
  keys?: string[];
  ptau?: string[];
  json?: boolean;
}

export function addDev(program: Command): void {
  addCommand(program, "dev", "Run both local chains, with everything deployed, and the relayer", "dev --port 4000")
    .addOption(portOption("--port <port>", "the relayer's port (default: 3000)"))
    .option("--data-dir <dir>", "where the chains, keys and database are kept between runs", ".proofrail")
    .addOption(portOption("--evm-port <port>", "the EVM node's port (default: 8545 if free)"))
    .addOption(
      portOption("--solana-port <port>", "the Solana node's; its websocket takes the next (default: 8899 if free)"),
    )
    .option("--app <file>", "also run the app in this proofrail.app.json, or its folder; may be repeated", repeated)
    .option("--config <file>", "the relayer's settings")
    .option(
      "--keys <dir>",
      "deploy a circuit with the keys in this folder, such as a ceremony's; may be repeated",
      repeated,
    )
    .option(
      "--ptau <file>",
      "a Powers of Tau file to verify a ceremony in --keys with (default: where this machine last saw it); may be repeated",
      repeated,
    )
    .action(async (options: Options) => {
      if (options.ptau && !options.keys) {
        throw failure("invalid_request", "--ptau: only verifies a ceremony's keys; give their folder with --keys");
      }
      const config = await loadRelayerConfig(options);
      const { startStack } = await import("../../scripts/dev/stack.ts");
      const stack = await startStack({ ...options, apps: options.app, config, onProgress: printProgress });
      // Until here Ctrl-C ends the process at once, and the chains follow by themselves.
      const stopped = interrupted();
      announce(options, stack);
      try {
        await Promise.race([stopped, stack.failed]);
        printProgress("Stopping");
      } finally {
        await stack.stop();
      }
    });
}

function announce(options: Options, { url, dataDir, networks, apps, attestor, bank }: Stack): void {
  const described = networks.map(({ name, family, rpcUrl, manifest, accounts, seeds }) => {
    const fields = Object.values(seeds).map((it) => it.fields);
    return Object.assign({ name, family, rpcUrl, contracts: manifest.contracts, accounts: accounts.users }, ...fields);
  });
  printResult(options, { url, dataDir, networks: described, apps, attestor, bank }, [
    ...networks.flatMap(({ name, rpcUrl, manifest, accounts, seeds }) => [
      "",
      `${name}  ${rpcUrl}`,
      ...Object.entries(manifest.contracts).flatMap(([module, address]) => [
        `  ${module.padEnd(10)} ${address}`,
        ...(seeds[module] ? [`    ${seeds[module].line}`] : []),
      ]),
      ...accounts.users.flatMap(({ address, secretKey }) => [`  account    ${address}`, `    secret   ${secretKey}`]),
    ]),
    "",
    `sandbox bank  ${bank.url}  (no real money; method ${bank.method})`,
    `its attestor  ${attestor.url}  ${attestor.id}`,
    "",
    "These accounts are funded, and their secrets are public: use them on the local chains only.",
    `Data is kept in ${dataDir}`,
    ...apps.flatMap(describeApp),
    "",
    ...apps.flatMap(({ name, page }) => (page ? `Open the ${name} app at ${page}` : [])),
    `Open the console at ${url}/`,
    `Proofrail is ready at ${url} (try the API at ${url}/docs). Ctrl-C stops it.`,
  ]);
}

/** A route that every network has is listed once. */
function describeApp({ name, networks }: ServedApp): string[] {
  const general = networks.map(({ name, routes }) => routes.map((it) => it.replace(`/v1/${name}/`, "/v1/{network}/")));
  const isShared = (route: string | undefined): boolean =>
    networks.length > 1 && general.every((routes) => routes.includes(route as string));
  const own = networks.flatMap(({ routes }, i) => routes.filter((_, j) => !isShared(general[i]?.[j])));
  return [
    "",
    `app ${name}`,
    ...networks.map((network) => `  ${network.name.padEnd(12)} ${network.address}`),
    ...[...(general[0] ?? []).filter(isShared), ...own].map((route) => `  ${route.replace(/^GET/, "GET ")}`),
  ];
}
