import { type Command, InvalidArgumentError, Option } from "commander";
import type { Finding } from "../../scripts/deploy/check.ts";
import type { DeployReport } from "../../scripts/deploy/deploy.ts";
import { PRESETS } from "../../scripts/deploy/networks.ts";
import type { DeployOptions } from "../../scripts/deploy/request.ts";
import type { Signer } from "../../sdk/chains/signer.ts";
import { explorerLink } from "../../sdk/deployment/explorers.ts";
import type { Family } from "../../sdk/deployment/manifest.ts";
import type { VerifyOptions } from "../deploy-verify.ts";
import { addCommand, printProgress, printResult } from "../output.ts";
import { listOption } from "../relayer-options.ts";
import { repeated } from "../repeated.ts";
import { type KeyOptions, signingKeyOf, withSigningKey } from "../signing-key.ts";

type Options = DeployOptions & KeyOptions & VerifyOptions & { check?: boolean; json?: boolean };

const CHANGES = ["dryRun", "upgrade", "authority", "modules", "app", "keys", "testToken", "wrappedNative"];

function readPrice(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Expected a whole number of micro-lamports, below a billion.");
}

/** @param isWanted The modules are loaded only then. */
export async function addDeploy(program: Command, isWanted: boolean): Promise<void> {
  const names = isWanted ? (await import("../../scripts/modules/catalogue.ts")).DEPLOYABLE : [];
  const command = addCommand(
    program,
    "deploy",
    "Deploy what a network lacks, and write its manifest",
    "deploy --network sepolia --dry-run",
  )
    .requiredOption("--network <name>", `${Object.keys(PRESETS).join(", ")}, or any name with --rpc-url`)
    .addOption(new Option("--rpc-url <url>", "the node (default: a preset's public one)").env("PROOFRAIL_RPC_URL"))
    .option("--dir <dir>", "where the manifest and the proving keys are kept", "deployments")
    .addOption(
      listOption("--modules <names>", "by default, those of the last run; or all, or those that the apps need", names),
    )
    .option("--app <file>", "also deploy the app in this proofrail.app.json, or its folder; may be repeated", repeated)
    .option("--keys <dir>", "deploy a circuit, or list a policy, with this folder's key; may be repeated", repeated)
    .option("--ptau <file>", "a Powers of Tau file, to verify those keys with; may be repeated", repeated)
    .option("--trust-key <id>", "on a mainnet, take this imported key unverified; may be repeated", repeated)
    .option("--testnet", "this chain holds nothing of value, so solo keys and test tokens will do")
    .option("--test-token [minter]", "make the token tUSD, which this address may mint (default: the deployer)")
    .option("--wrapped-native <address>", "EVM: the wrapped coin, for the vault")
    .option(
      "--upgrade",
      "bring the modules to this version, and a changed app to its file: Solana programs in place, EVM contracts beside the old",
    )
    .option("--allow-lost-history", "Solana: upgrade though an old rollup's accounts cannot be saved for its owners")
    .option(
      "--authority <address>",
      'Solana: hand over the right to upgrade; "none" gives it up for ever. A mainnet requires it',
    )
    .option("--priority-fee <price>", "Solana: micro-lamports a compute unit, for the uploads", readPrice)
    .option("--dry-run", "list the steps and their cost, and change nothing")
    .addOption(
      new Option(
        "--verify",
        "EVM: then submit the sources to Sourcify, and with ETHERSCAN_API_KEY to Etherscan: exit 1 if one fails",
      ).conflicts(["dryRun", "check"]),
    )
    .addOption(
      new Option("--sourcify-url <url>", "its server")
        .env("PROOFRAIL_SOURCIFY_URL")
        .default("https://sourcify.dev/server"),
    )
    .addOption(
      new Option("--etherscan-url <url>", "its API")
        .env("PROOFRAIL_ETHERSCAN_URL")
        .default("https://api.etherscan.io/v2/api"),
    )
    .addOption(new Option("--check", "compare the chain with the manifest: exit 1 if they differ").conflicts(CHANGES))
    .action((options: Options) => (options.check ? check(options) : run(options)));
  withSigningKey(command);
}

async function openSigner(options: Options, family: Family): Promise<Signer> {
  const key = signingKeyOf(options, "the deployer's secret key");
  return (await import("../../host/signing/signer.ts")).openSigner(family, key);
}

function adviceOn(outdated: string[]): string[] {
  if (outdated.length === 0) return [];
  return [`An upgrade is due for ${outdated.join(", ")}: nothing new can be opened there until deploy --upgrade.`];
}

async function run(options: Options): Promise<void> {
  const { deploy } = await import("../../scripts/deploy/deploy.ts");
  const { describeCoins } = await import("../../sdk/chains/families.ts");
  const send = (): Promise<DeployReport> => deploy(options, (family) => openSigner(options, family), printProgress);
  if (options.verify)
    return (await import("../deploy-verify.ts")).deployAndVerify(options, send, (done) => summarise(options, done));
  const report = await send();
  const { steps, manifest, deployer, balance, needed, outdated, notices } = report;
  const advice = [...notices.map((it) => `${it}.`), ...adviceOn(outdated)];
  const coins = (amount: bigint): string => describeCoins(manifest.family, amount);
  if (options.dryRun) {
    return printResult(options, { deployer, steps, balance, needed, outdated, notices }, [
      ...steps.map(({ summary, cost }, i) => `${`${i + 1}.`.padStart(3)} ${summary}  [at most ${coins(cost)}]`),
      steps.length === 0 ? "Nothing to do" : `This may take ${coins(needed)}. ${deployer} has ${coins(balance)}.`,
      ...(balance < needed ? [`That is too little: send it ${coins(needed - balance)} more.`] : []),
      ...advice,
    ]);
  }
  printResult(options, ...summarise(options, report));
}

function summarise(options: Options, { path, steps, manifest, outdated, notices }: DeployReport): [object, string[]] {
  const hasKeys = Object.keys(manifest.circuits).length > 0;
  const lines = [
    ...Object.entries(manifest.contracts).map(([module, address]) =>
      `${module.padEnd(10)} ${address}  ${explorerLink(manifest, "address", address) ?? ""}`.trimEnd(),
    ),
    steps.length === 0 ? `Nothing to do: ${path} is deployed` : `Wrote ${path}`,
    ...(steps.length > 0 && hasKeys ? [`Back up ${options.dir}: its proving keys cannot be made again.`] : []),
    ...notices.map((it) => `${it}.`),
    ...adviceOn(outdated),
  ];
  return [{ path, steps, manifest, outdated, notices }, lines];
}

function describeFinding({ subject, difference, isThisBuild, authority }: Finding): string {
  if (difference) return `DIFFERS ${subject}: ${difference}`;
  const control = `${authority ?? "nobody"} can replace it`;
  if (isThisBuild === undefined) return `ok      ${subject}${authority === undefined ? "" : `; ${control}`}`;
  const build = isThisBuild ? "built from this version's sources" : "NOT tied to this version's sources";
  return `ok      ${subject}, ${build}; ${control}`;
}

async function check(options: Options): Promise<void> {
  const findings = await (await import("../../scripts/deploy/check.ts")).checkDeployment(options);
  const matches = findings.every(({ difference }) => difference === undefined);
  const lines = findings.map(describeFinding);
  const outdated = findings.flatMap(({ subject, isOutdated }) => (isOutdated ? subject : []));
  printResult(options, { matches, findings, outdated }, [...lines, ...adviceOn(outdated)]);
  if (!matches) process.exitCode = 1;
}
