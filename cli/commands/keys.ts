import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import type { ApiKey } from "../../relayer/access/api-keys.ts";
import type { Sql } from "../../relayer/database/database.ts";
import { giveNamespace } from "../../relayer/policy/namespaces.ts";
import type { Config } from "../../relayer/settings/core.ts";
import { failure, quote, within } from "../../sdk/errors.ts";
import { addCommand, printResult } from "../output.ts";
import { listOption } from "../relayer-options.ts";
import { addStoredOptions, loadServeConfig, type StoredOptions as Options } from "../stored.ts";

type Keys = typeof import("../../relayer/access/api-keys.ts");

/** @param isWanted The modules' scopes are loaded only then. */
export async function addKeys(program: Command, isWanted: boolean): Promise<void> {
  const scopes = isWanted ? (await import("../../relayer/modules.ts")).SCOPES : [];
  const example = "keys create --name shop --scopes relay,prove --budget sepolia=1000000000000000000";
  const keys = program.command("keys").description("Manage the API keys of a relayer's database");
  keys.addHelpText("after", `\nExample:\n  proofrail ${example}`);
  const add = (name: string, description: string, usage: string): Command =>
    addStoredOptions(addCommand(keys, name, description, usage));

  add("create", "Make a key, and print it this once", example)
    .requiredOption("--name <name>", "whose it is", readName)
    .addOption(listOption("--scopes <list>", "what it may do", scopes).default(["read"]))
    .option("--per-minute <count>", "its requests a minute", readCount, 600)
    .option(
      "--budget <network=amount>",
      "wei or lamports a day that it may have sponsored; repeat for each network",
      (it, all: string[] = []) => [...all, it],
    )
    .option(
      "--namespace <name>",
      "give it this namespace of policies, whoever has it now; repeat for each",
      readNamespace,
    )
    .action(
      (
        options: Options & Pick<ApiKey, "name" | "scopes" | "perMinute"> & { budget?: string[]; namespace?: string[] },
      ) =>
        withKeys(options, async ({ createApiKey }, database, config) => {
          const made = await createApiKey(database, {
            ...options,
            budgets: await readBudgets(options.budget ?? [], config),
          });
          for (const name of options.namespace ?? []) await giveNamespace(database, name, `key:${made.id}`);
          console.error(`${describe(made)}\nThe key is shown only this once:`);
          printResult(options, made, [made.key]);
        }),
    );
  add("list", "List the keys, with what each has spent today", "keys list").action((options: Options) =>
    withKeys(options, async ({ listApiKeys }, database) => {
      const items = await listApiKeys(database);
      printResult(options, { items }, items.length > 0 ? items.map(describe) : ["There are no keys."]);
    }),
  );
  add("revoke", "End a key at once, on every relayer, and delete its webhooks", "keys revoke 3f9a1c0b7d2e")
    .argument("<id>", "as `keys list` shows it")
    .action((id: string, options: Options) =>
      withKeys(options, async ({ revokeApiKey }, database) => {
        const key = await revokeApiKey(database, id);
        (await import("../../relayer/backup/revocations.ts")).noteRevoked(options.dataDir, "keys", key.id);
        printResult(options, key, [describe(key)]);
      }),
    );
}

async function withKeys(
  options: Options,
  work: (keys: Keys, database: Sql, config: Config) => Promise<void>,
): Promise<void> {
  const config = await loadServeConfig(options);
  const [keys, { reachStorage }] = await Promise.all([
    import("../../relayer/access/api-keys.ts"),
    import("../../relayer/database/storage.ts"),
  ]);
  if (!config.databaseUrl && !existsSync(join(options.dataDir, "database")))
    console.error(`Making a new database in ${options.dataDir} ...`);
  const database = await reachStorage(config, options.dataDir);
  await work(keys, database, config).finally(database.close);
}

async function readBudgets(given: string[], { networks }: Config): Promise<Record<string, string>> {
  const { readAmount } = await import("../../sdk/tokens/amount.ts");
  const names = networks.map(({ manifest }) => manifest.name);
  const pairs = given.map((text) => {
    const [, network, amount] = /^([a-z\d-]{1,40})=(.*)$/.exec(text) ?? [];
    if (!network) throw failure("invalid_request", `--budget: expected NETWORK=AMOUNT, got ${quote(text)}`);
    if (names.length > 0 && !names.includes(network))
      throw failure(
        "unknown_network",
        `--budget: there is no network ${quote(network)}; there are ${names.join(", ")}`,
      );
    return [network, `${within("--budget", () => readAmount(amount))}`];
  });
  return Object.fromEntries(pairs);
}

function readName(text: string): string {
  if (/^[^\p{C}]{1,100}$/u.test(text) && text.trim() !== "") return text;
  throw new InvalidArgumentError("Expected 1 to 100 characters, on one line.");
}

function readNamespace(text: string, earlier: string[] = []): string[] {
  if (/^[A-Za-z\d][\w-]{0,125}$/.test(text)) return [...earlier, text];
  throw new InvalidArgumentError("Expected the first name of a policy's id, such as acme.");
}

function readCount(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Expected a whole number from 1 to 999999999.");
}

function describe({ id, name, scopes, perMinute, budgets, spentToday, revokedAt }: ApiKey): string {
  const spending = Object.entries(budgets).map(
    ([network, perDay]) => `${network} ${spentToday[network] ?? 0} of ${perDay}`,
  );
  return [id, name, scopes.join(","), `${perMinute} a minute`, ...spending, ...(revokedAt ? ["revoked"] : [])].join(
    "  ",
  );
}
