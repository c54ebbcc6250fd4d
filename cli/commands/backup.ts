import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import type { Restored } from "../../relayer/backup/restore.ts";
import { failure, within } from "../../sdk/errors.ts";
import { addCommand, printProgress, printResult } from "../output.ts";
import { repeated } from "../repeated.ts";
import { interruptibly } from "../signals.ts";
import { addStoredOptions, loadServeConfig, type StoredOptions, serveConfigFile } from "../stored.ts";
import { SERVE_CONFIG, SERVE_DATA_DIR } from "./serve.ts";

const VARIABLE = "PROOFRAIL_BACKUP_PASSPHRASE";
const PASSPHRASE_FLAG = ["--passphrase-file <file>", `holds the backup's passphrase (default: ${VARIABLE})`] as const;
/** Whoever gets the file can guess at leisure. */
const LEAST_PASSPHRASE = 16;
const MAX_PASSPHRASE_BYTES = 2 ** 20;

interface Options {
  passphraseFile?: string;
  json?: boolean;
}

export function addBackup(program: Command): void {
  const saves =
    "Save a relayer's database, secret, configuration and proving keys in one encrypted file; it may be running";
  addStoredOptions(addCommand(program, "backup <file>", saves, "backup monday.backup --passphrase-file passphrase.txt"))
    .option(...PASSPHRASE_FLAG)
    .option("--include <path>", "a further file or folder, such as an attestor's key; may be repeated", repeated)
    .action(backUp);
  const restores = "Put a backup into an empty database, and write its files; nothing is overwritten";
  addCommand(program, "restore <file>", restores, "restore monday.backup --passphrase-file passphrase.txt")
    .option(...PASSPHRASE_FLAG)
    .option("--dir <dir>", "for the configuration, and the files that it names", ".")
    .option("--data-dir <dir>", `the data folder (default: where the backup had it below --dir, or ${SERVE_DATA_DIR})`)
    .option("--embedded", "restore into PGlite, though the configuration or DATABASE_URL names a PostgreSQL")
    .action(restore);
}

async function backUp(file: string, options: Options & StoredOptions & { include?: string[] }): Promise<void> {
  const passphrase = await readPassphrase(options);
  if ([...passphrase].length < LEAST_PASSPHRASE)
    throw failure("invalid_request", `the passphrase must have at least ${LEAST_PASSPHRASE} characters`);
  const [config, { backUp }] = await Promise.all([loadServeConfig(options), import("../../relayer/backup/back-up.ts")]);
  const sources = { config, configFile: serveConfigFile(options), dataDir: options.dataDir, included: options.include };
  // It would be a backup with no proving key. A data folder of `dev` has its own.
  if (sources.configFile === undefined && !existsSync(join(options.dataDir, "deployments")))
    throw failure(
      "invalid_config",
      `there is no ${SERVE_CONFIG} here; give the --config of serve, or for dev --data-dir .proofrail`,
    );
  printProgress(`Writing ${file}`);
  const made = await interruptibly((signal) => backUp({ file, passphrase, signal }, sources));
  printResult(options, made, [
    `${file} holds ${made.rows} rows as of ${made.takenAt}, and ${made.files.length} files (${(made.bytes / 2 ** 20).toFixed(1)} MiB).`,
    ...made.missing.map((key) => `It LACKS ${key}, which this command cannot find.`),
    "Keep it and its passphrase off this machine, and apart from each other.",
  ]);
  if (made.missing.length > 0) process.exitCode = 1;
}

async function restore(
  file: string,
  options: Options & { dir: string; dataDir?: string; embedded?: boolean },
): Promise<void> {
  const passphrase = await readPassphrase(options);
  const { restore } = await import("../../relayer/backup/restore.ts");
  const target = { ...options, usualDataDir: SERVE_DATA_DIR, isEmbedded: options.embedded, environment: process.env };
  printProgress(`Checking and restoring ${file}`);
  const restored = await interruptibly((signal) => restore({ file, passphrase, signal }, target));
  printResult(options, restored, describe(restored, options.embedded));
}

function describe(restored: Restored, isForced = false): string[] {
  const { takenAt, database, rows, files, config, dataDir, liveKeys, liveCredentials, failedJobs, endedShares } =
    restored;
  const ifAny = (count: number, ...lines: string[]): string[] => (count > 0 ? lines : []);
  return [
    `Restored ${rows} rows as of ${takenAt} into ${database === "pglite" ? "PGlite" : "PostgreSQL"}, and wrote ${files.length} files.`,
    `  --data-dir ${dataDir}`,
    ...(config === null ? [] : [`  --config ${config}`]),
    ...(isForced ? ["Remove any databaseUrl from the configuration, and unset DATABASE_URL."] : []),
    ...ifAny(failedJobs, `${failedJobs} jobs have failed, since a backup holds no private input.`),
    ...ifAny(endedShares, `${endedShares} shares of credentials and proofs have ended. Their holders can share again.`),
    ...ifAny(
      liveKeys.length,
      "These API keys work. If you have revoked one since that time, revoke it again before you serve:",
      ...liveKeys.map(({ id, name }) => `  ${id}  ${name}`),
    ),
    ...ifAny(liveCredentials, `${liveCredentials} VC-JWTs count. Whoever has revoked one since must do so again.`),
    "Make sure that the old relayer has stopped for good, and then start this one with the flags above.",
  ];
}

/** The same text however an editor or a keyboard wrote it. */
async function readPassphrase({ passphraseFile: path }: Options): Promise<string> {
  const [{ readFileUpTo }, { decodeText }] = await Promise.all([
    import("../../host/files.ts"),
    import("../../sdk/parsing/text.ts"),
  ]);
  const bytes = path === undefined ? undefined : readFileUpTo(path, MAX_PASSPHRASE_BYTES);
  const text = bytes ? within(`${path}`, () => decodeText(bytes)) : process.env[VARIABLE];
  if (text?.trim())
    return text
      .trim()
      .normalize("NFKC")
      .split(/\s*[\r\n]\s*/)
      .join("\n");
  throw failure(
    "invalid_request",
    path === undefined
      ? `a backup holds secret keys, and so is encrypted: give its passphrase in ${VARIABLE}, or with --passphrase-file`
      : `${path}: is empty`,
  );
}
