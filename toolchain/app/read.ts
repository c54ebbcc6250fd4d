// Reads app files, and refuses all that can be refused with no chain.
import { statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import bs58 from "bs58";
import { readJsonFile } from "../../host/files.ts";
import type { App } from "../../sdk/app/description.ts";
import { checkAppName } from "../../sdk/app/names.ts";
import type { Family } from "../../sdk/deployment/manifest.ts";
import { failure, naming, quote, within } from "../../sdk/errors.ts";
import { onChainModules } from "../../sdk/modules/list.ts";
import { parseJson, stringifyJson } from "../../sdk/parsing/json.ts";
import { checkCalls, inCamelCase } from "./calls.ts";
import { type AppCircuit, readCircuits } from "./circuits.ts";
import { type Contracts, placeholdersOf, readContracts } from "./contracts.ts";
import { describeApp } from "./describe.ts";
import { fill, type Known, placeholdersIn } from "./placeholders.ts";
import { type Program, readProgramFiles } from "./program.ts";
import { type AppFile, parseAppFile } from "./schema.ts";

export const APP_FILE = "proofrail.app.json";

/** An app on one chain. */
export interface Side {
  /** As the manifest is to have it, but that `accounts` still has its placeholders, and the IDL its declared ids. */
  description: App;
  /** The modules and apps that must be deployed before it. */
  needs: string[];
  /** For a contract or program that is there already. */
  existing?: { address: string; startBlock?: number };
}

export interface AppSource {
  path: string;
  name: string;
  circuits: Record<string, AppCircuit>;
  evm?: Side & Contracts;
  solana?: Side & Program;
  /** A folder. */
  page?: string;
}

export interface ReadOptions {
  /** For each kind of chain: the apps that are deployed already, which a placeholder may name. */
  deployed?: Partial<Record<Family, string[]>>;
  onProgress?(line: string): void;
}

/** @param paths Each is an app file, or the folder of one. */
export async function readApps(paths: readonly string[], options: ReadOptions = {}): Promise<AppSource[]> {
  const files = paths.map((given) => {
    const path = isFolder(given) ? join(given, APP_FILE) : given;
    return { path, file: readJsonFile(path, parseAppFile) };
  });
  const apps: AppSource[] = [];
  for (const { path, file } of files) {
    const rival = apps.find(({ name }) => name === file.name);
    if (rival && resolve(rival.path) === resolve(path)) continue;
    if (rival) throw failure("invalid_config", `${path}: name: ${rival.path} is named ${quote(file.name)} too`);
    const before = (family: Family): string[] => [
      ...Object.keys(onChainModules),
      ...(options.deployed?.[family] ?? []).filter((name) => !files.some((it) => it.file.name === name)),
      ...apps.flatMap((app) => (app[family] ? app.name : [])),
    ];
    apps.push(await readApp(path, file, before, options).catch(naming(path)));
  }
  return apps;
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** @param before The modules and apps that this one may name. */
async function readApp(
  path: string,
  file: AppFile,
  before: (family: Family) => string[],
  { onProgress }: ReadOptions,
): Promise<AppSource> {
  const [{ name, evm, solana }, folder] = [file, dirname(path)];
  checkAppName(name);
  if (!evm && !solana) throw failure("invalid_config", "needs evm, solana or both");
  const page = file.page && resolve(folder, file.page);
  if (page && !isFolder(page)) throw failure("invalid_config", `page: ${page}: no such folder`);

  const circuitNames = Object.keys(file.circuits ?? {});
  const onSolana = samplesOf("solana", [...before("solana"), name], circuitNames);
  const contracts = evm && readContracts(evm, folder, samplesOf("evm", before("evm"), circuitNames));
  const program = solana && readProgramFiles(solana, folder);
  const accounts = solana?.accounts && { accounts: inCamelCase(solana.accounts) };
  const bare = new Map<Family, App>();
  if (contracts) bare.set("evm", { abi: contracts.abi });
  if (program) bare.set("solana", { idl: program.idl, ...fill(accounts, onSolana, "solana") });
  // As deep as a manifest will hold them: one that could not be read again would strand the deployment.
  const stored = { apps: Object.fromEntries(bare), origin: { apps: { name: { calls: [program?.initialize] } } } };
  within("the ABI, the IDL or solana.initialize", () => parseJson(stringifyJson(stored)));
  const described = describeApp(file, bare);
  if (program) await checkCalls(name, described.get("solana") as App, program.initialize, onSolana);

  const side = (family: Family, named: string[], address?: string, startBlock?: number): Side => ({
    description: { ...described.get(family), ...(family === "solana" && accounts) },
    needs: before(family).filter((it) => named.includes(`$${it}`) || (it === "verifier" && circuitNames.length > 0)),
    existing: address === undefined ? undefined : { address, startBlock },
  });
  const { binary, initialize } = program ?? {};
  const namedOnSolana = placeholdersIn([accounts, binary && initialize, binary?.calls.map((it) => `$${it}`)]);
  return {
    path,
    name,
    page,
    evm: contracts && {
      ...contracts,
      ...side("evm", contracts.parts.flatMap(placeholdersOf), evm.address, evm.startBlock),
    },
    solana: program && { ...program, ...side("solana", namedOnSolana, solana.address, solana.startSlot) },
    // Last, since a compilation takes long.
    circuits: await readCircuits(file.circuits ?? {}, folder, onProgress),
  };
}

/** For each placeholder, a value of its kind. */
function samplesOf(family: Family, modules: string[], circuits: string[]): Known {
  const word = `0x${"11".repeat(32)}`;
  const address = family === "evm" ? word.slice(0, 42) : bs58.encode(Buffer.alloc(32, 0x11));
  const each = (prefix: string, names: string[], value: string): [string, string][] =>
    names.map((name) => [`${prefix}${name}`, value]);
  return new Map([
    ...each("$", [...modules, "deployer"], address),
    ...each("$keyId.", circuits, word),
    ...(family === "solana" ? [...each("$keyAccount.", circuits, address), ...each("$", ["clusterTag"], word)] : []),
  ]);
}
