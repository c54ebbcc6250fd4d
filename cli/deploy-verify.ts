// `deploy --verify`.
import { httpUrl } from "../host/setting-fields.ts";
import { type DeployReport, deploy } from "../scripts/deploy/deploy.ts";
import { etherscan } from "../scripts/deploy/explorers/etherscan.ts";
import type { Service } from "../scripts/deploy/explorers/service.ts";
import { sourcify } from "../scripts/deploy/explorers/sourcify.ts";
import { type Verdict, verifySources } from "../scripts/deploy/explorers/verify.ts";
import type { DeployOptions } from "../scripts/deploy/request.ts";
import { readSaved } from "../scripts/deploy/site.ts";
import { findTarget } from "../scripts/deploy/target.ts";
import { failure, within } from "../sdk/errors.ts";
import { parseFields } from "../sdk/parsing/schema.ts";
import { printProgress, printResult } from "./output.ts";

export interface VerifyOptions {
  verify?: boolean;
  sourcifyUrl: string;
  etherscanUrl: string;
}

type Options = DeployOptions & VerifyOptions & { json?: boolean };

const WORDS = { verified: "verified", already_verified: "already verified", no_source: "no source", failed: "FAILED" };

/** @param run Deploys, with the deployer's key. It is not called if there is nothing to send. */
export async function deployAndVerify(
  options: Options,
  run: () => Promise<DeployReport>,
  summarise: (report: DeployReport) => [value: object, lines: string[]],
): Promise<void> {
  const services = servicesOf(options);
  const report = (await findFinished(options)) ?? (await run());
  const [value, lines] = summarise(report);
  if (!options.json) console.log(lines.join("\n"));
  const verification = await verifySources(report.manifest, options.dir, services, printProgress);
  const hasFailed = verification.some(({ status }) => status === "failed");
  printResult(options, { ...value, verification }, [
    ...verification.map(describe),
    ...(services.length > 1 ? [] : ["Etherscan was not asked: set ETHERSCAN_API_KEY."]),
    ...(hasFailed ? ["The deployment is done. Run the same command to submit its sources again."] : []),
  ]);
  if (hasFailed) process.exitCode = 1;
}

/** The key comes only from the environment: a flag would show in the list of processes. */
function servicesOf({ sourcifyUrl, etherscanUrl }: Options): Service[] {
  const read = (flag: string, url: string): string => within(flag, () => parseFields(httpUrl, url));
  const key = process.env.ETHERSCAN_API_KEY?.trim();
  return [
    sourcify(read("--sourcify-url", sourcifyUrl)),
    ...(key ? [etherscan(read("--etherscan-url", etherscanUrl), key)] : []),
  ];
}

/** A dry run needs only the deployer's address, which the manifest has. */
async function findFinished(options: Options): Promise<DeployReport | undefined> {
  const target = await findTarget(options);
  if (target.family !== "evm")
    throw failure(
      "unsupported_on_chain",
      "--verify: Sourcify and Etherscan take only EVM contracts; deploy --check compares Solana programs. Nothing was sent",
    );
  const address = readSaved(options.dir, target)?.origin?.deployer;
  if (address === undefined) return undefined;
  const sign = (): Promise<never> => Promise.reject(new Error("a dry run signs nothing"));
  const report = await deploy({ ...options, dryRun: true }, async () => ({ address, sign }), printProgress);
  return report.steps.length === 0 ? report : undefined;
}

function describe({ service, name, address, status, reason }: Verdict): string {
  return `${service.padEnd(9)} ${WORDS[status].padEnd(16)} ${address} ${name}${reason ? `: ${reason}` : ""}`;
}
