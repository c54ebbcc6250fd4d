// The `evm` part of an app file: what to deploy, and in which order.
import { resolve } from "node:path";
import { AbiCoder, concat, type Fragment, type JsonFragment } from "ethers";
import { readArguments } from "../../sdk/app/evm/values.ts";
import { readEvmAddress } from "../../sdk/chains/evm/address.ts";
import { failure, quote, within } from "../../sdk/errors.ts";
import { constructorOf, creationCode, link, markOf, readUserArtifact, type UserArtifact } from "./artifact.ts";
import { fill, type Known, placeholdersIn } from "./placeholders.ts";
import type { EvmSection } from "./schema.ts";

const PART_NAME = /^([^\s:]+:)?[A-Za-z_$][\w$-]*$/;
const SOME_ADDRESS = `0x${"11".repeat(20)}`;

/** One contract or library to deploy. */
export interface Part {
  /** Its name in `libraries` or `contracts`. The app's own contract has none. */
  name?: string;
  /** Where its arguments are in the app file. */
  field: string;
  bytecode: string;
  /** By each mark in the bytecode: the placeholder of that library's address. */
  links: Map<string, string>;
  signature: Fragment;
  args: unknown[];
}

export interface Contracts {
  abi: JsonFragment[];
  /** Each after those that it names, and the app's own last. None, for a contract that is there already. */
  parts: Part[];
  /** By name: the libraries that are given by their addresses. */
  linked: Record<string, string>;
}

export const partPlaceholder = (name: string): string => `$contract.${name}`;

export function placeholdersOf({ links, args }: Part): string[] {
  return [...links.values(), ...placeholdersIn(args)];
}

export function linkedCode({ bytecode, links }: Part, known: Known): string {
  return link(bytecode, (mark) => known.get(links.get(mark) as string) as string);
}

export function argumentsOf({ signature, args, field }: Part, known: Known): unknown[] {
  const filled = fill(args, known, field);
  return within(field, () => readArguments(signature.inputs, filled));
}

/** What the transaction that makes it holds. */
export function creationData(part: Part, known: Known): string {
  const encoded = AbiCoder.defaultAbiCoder().encode(part.signature.inputs, argumentsOf(part, known));
  return concat([linkedCode(part, known), encoded]);
}

interface Entry {
  name?: string;
  artifactField: string;
  field: string;
  path: string;
  artifact: UserArtifact;
  args: unknown[];
}

/** @param samples A value of the right kind for each placeholder, less those of this section. */
export function readContracts(section: EvmSection, folder: string, samples: Known): Contracts {
  const { artifact, address, startBlock, libraries = {}, contracts = {} } = section;
  const entry = (artifactField: string, given: string, field: string, args: unknown[] = [], name?: string): Entry => {
    const path = resolve(folder, given);
    return { name, artifactField, field, path, args, artifact: within(artifactField, () => readUserArtifact(path)) };
  };
  const own = artifact === undefined ? undefined : entry("evm.artifact", artifact, "evm.args", section.args);
  if (address) return { abi: own?.artifact.abi ?? [], parts: [], linked: {} };
  if (!own) throw failure("invalid_config", "evm: needs an artifact to deploy, or the address of a contract");
  if (startBlock !== undefined)
    throw failure("invalid_config", "evm.startBlock: is only for a contract that is named by its address");

  const [linked, entries] = [{} as Record<string, string>, [] as Entry[]];
  for (const [name, given] of Object.entries(libraries)) {
    const field = `evm.libraries.${checkName("evm.libraries", name)}`;
    if (/^0x[^./]*$/.test(given)) linked[name] = within(field, () => readEvmAddress(given));
    else entries.push(entry(field, given, field, [], name));
  }
  const fullNames = new Map(Object.keys(libraries).map((name) => [name, fullNameOf(name, entries)]));
  for (const [name, { artifact, args }] of Object.entries(contracts)) {
    const field = `evm.contracts.${checkName("evm.contracts", name)}`;
    if (fullNames.has(name)) throw failure("invalid_config", `${field}: evm.libraries has this name too`);
    entries.push(entry(`${field}.artifact`, artifact, `${field}.args`, args, name));
  }

  const parts = [...entries, own].map((it) => within(it.artifactField, () => toPart(it, fullNames)));
  const names = [...fullNames.keys(), ...Object.keys(contracts)];
  const known = new Map([...samples, ...names.map((name) => [partPlaceholder(name), SOME_ADDRESS] as const)]);
  for (const part of parts) creationData(part, known);
  const used = new Set(parts.flatMap(placeholdersOf));
  const idle = [...fullNames.keys()].find((name) => !used.has(partPlaceholder(name)));
  if (idle) throw failure("invalid_config", `evm.libraries.${idle}: no artifact here links a library of this name`);
  return { abi: own.artifact.abi, parts: inOrder(parts), linked };
}

function checkName(field: string, name: string): string {
  if (PART_NAME.test(name)) return name;
  throw failure(
    "invalid_config",
    `${field}: ${quote(name)} is not a contract's name, such as Math or src/Math.sol:Math`,
  );
}

function fullNameOf(name: string, entries: Entry[]): string {
  return (name.includes(":") ? name : entries.find((it) => it.name === name)?.artifact.fullName) ?? name;
}

/** @param libraries By each name in `libraries`: the fullest name that is known for it. */
function toPart({ name, field, path, artifact, args }: Entry, libraries: Map<string, string>): Part {
  const bytecode = creationCode(artifact, path);
  const shortOf = (fullName: string | undefined): string | undefined => fullName?.split(":").at(-1);
  const wanted = [...artifact.links];
  const find = (mark: string, fullName: string | undefined): string | undefined => {
    const exact = [...libraries].find(([, it]) => markOf(it) === mark)?.[0];
    // Hardhat 3 compiles a file under another name than the one that its users know.
    const ending = [...libraries.keys()].find((it) => it.includes(":") && fullName?.endsWith(`/${it}`));
    const short = shortOf(fullName) ?? "";
    const isAlone = wanted.filter(([, it]) => shortOf(it) === short).length === 1;
    return exact ?? ending ?? (isAlone && libraries.has(short) ? short : undefined);
  };
  const lacking = wanted.filter(([mark, fullName]) => !find(mark, fullName));
  if (lacking.length > 0) {
    const names = lacking.map(([mark, fullName]) => fullName ?? `the library whose file:Name hashes to ${mark}`);
    const mend = "give each one's artifact or address in evm.libraries";
    throw failure("invalid_config", `${path}: must be linked with ${names.join(", ")}; ${mend}`);
  }
  const links = new Map(wanted.map(([mark, fullName]) => [mark, partPlaceholder(find(mark, fullName) as string)]));
  return { name, field, bytecode, links, signature: constructorOf(artifact), args };
}

function inOrder(parts: Part[]): Part[] {
  const ordered = new Set<Part>();
  function visit(part: Part, way: Part[]): void {
    if (way.includes(part)) {
      const circle = [...way.slice(way.indexOf(part)), part].map(({ name }) => name).join(", which needs ");
      throw failure("invalid_config", `${part.field}: no order can deploy ${circle}`);
    }
    if (ordered.has(part)) return;
    const named = placeholdersOf(part);
    for (const other of parts)
      if (other.name && named.includes(partPlaceholder(other.name))) visit(other, [...way, part]);
    ordered.add(part);
  }
  for (const part of parts) visit(part, []);
  return [...ordered];
}
