// A compiled contract, as Hardhat 2 and 3, Foundry and solc write one.
import { extname } from "node:path";
import { Fragment, id, type JsonFragment } from "ethers";
import { z } from "zod";
import { readFileUpTo } from "../../host/files.ts";
import { failure, quote, within } from "../../sdk/errors.ts";
import { isRecord } from "../../sdk/parsing/json.ts";
import { parseSavedJson } from "../../sdk/parsing/saved-json.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { decodeText } from "../../sdk/parsing/text.ts";

/** What solc leaves where a library's address belongs: the start of the hash of its full name, or before 0.5 the name. */
const LINK = /__.{36}__/g;
const MAX_ARTIFACT_BYTES = 64 * 2 ** 20;
const EXAMPLES = "such as artifacts/contracts/A.sol/A.json from Hardhat, or out/A.sol/A.json from Foundry";

export interface UserArtifact {
  abi: JsonFragment[];
  /** With a mark for each library's address. Absent from a bare ABI, and `0x` for an interface. */
  bytecode?: string;
  /** By mark: the library's `file:Name`, or its name alone, if the artifact says. */
  links: Map<string, string | undefined>;
  /** Its own `file:Name`, if the artifact says. */
  fullName?: string;
}

const references = z.record(z.string(), z.record(z.string(), z.unknown())).optional();
const code = z.union([z.string(), z.object({ object: z.string(), linkReferences: references })], "expected hex");
const abi = z.array(z.record(z.string(), z.unknown()), "expected a list of objects");
const artifactSchema = z.object({
  abi,
  bytecode: code.nullish(),
  evm: z.object({ bytecode: code.optional() }).optional(),
  linkReferences: references,
  contractName: z.string().optional(),
  sourceName: z.string().optional(),
  inputSourceName: z.string().optional(),
});

export function readUserArtifact(path: string): UserArtifact {
  if ([".sol", ".vy"].includes(extname(path).toLowerCase()))
    throw failure("invalid_config", `${path}: is a contract's source; compile it, and name its artifact, ${EXAMPLES}`);
  const bytes = readFileUpTo(path, MAX_ARTIFACT_BYTES);
  return within(path, () => {
    const json = parseArtifact(decodeText(bytes));
    if (Array.isArray(json)) return { abi: parseFields(abi, json, "invalid_config"), links: new Map() };
    if (!isRecord(json) || json.abi === undefined)
      throw failure("invalid_config", `${describeOther(json)}; expected a contract's artifact, ${EXAMPLES}`);
    return fromArtifact(parseFields(artifactSchema, json, "invalid_config"));
  });
}

/** A syntax tree, which Foundry and Truffle may put in one, is nested deeper than `parseSavedJson` allows. */
function parseArtifact(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return parseSavedJson(text);
  }
}

function describeOther(json: unknown): string {
  if (!isRecord(json)) return "has no abi";
  if (json.instructions) return "is a Solana program's IDL";
  if (json.buildInfo) return "is Hardhat's debug file";
  return json.input || json.output || json.contracts ? "is a whole build" : "has no abi";
}

function fromArtifact(artifact: z.infer<typeof artifactSchema>): UserArtifact {
  const given = artifact.bytecode ?? artifact.evm?.bytecode;
  const { object, linkReferences = {} } = typeof given === "object" ? given : { ...artifact, object: given };
  const bytecode = object === undefined ? undefined : `0x${object.trim().replace(/^0x/, "")}`;
  if (bytecode && (bytecode.length % 2 !== 0 || /[^\da-f]/i.test(bytecode.slice(2).replace(LINK, ""))))
    throw failure("invalid_config", "bytecode: is not hex, or is cut short");

  const named = Object.entries(linkReferences).flatMap(([file, libraries]) =>
    Object.keys(libraries).map((name) => `${file}:${name}`),
  );
  const nameOf = (mark: string): string | undefined =>
    mark.startsWith("__$") ? named.find((name) => markOf(name) === mark) : mark.replace(/^_+|_+$/g, "");
  const { contractName, sourceName, inputSourceName = sourceName } = artifact;
  return {
    abi: artifact.abi,
    bytecode,
    links: new Map((bytecode?.match(LINK) ?? []).map((mark) => [mark, nameOf(mark)])),
    fullName: inputSourceName && contractName && `${inputSourceName}:${contractName}`,
  };
}

export function markOf(fullName: string): string {
  return `__$${id(fullName).slice(2, 36)}$__`;
}

/** @param addressOf That of the library with this mark. */
export function link(bytecode: string, addressOf: (mark: string) => string): string {
  return bytecode.replace(LINK, (mark) => addressOf(mark).slice(2).toLowerCase());
}

export function creationCode({ bytecode }: UserArtifact, path: string): string {
  if (bytecode === undefined)
    throw failure("invalid_config", `${path}: is an ABI with no bytecode; name the whole artifact, ${EXAMPLES}`);
  if (bytecode === "0x")
    throw failure("invalid_config", `${path}: has no bytecode, so it is an interface or an abstract contract`);
  return bytecode;
}

/** A library's ABI may have types that no other has, so only this entry is read. */
export function constructorOf({ abi }: UserArtifact): Fragment {
  const entry = abi.find(({ type }) => type === "constructor") ?? { type: "constructor", inputs: [] };
  try {
    return Fragment.from(entry);
  } catch {
    throw failure("invalid_config", `the ABI's constructor cannot be read: ${quote(entry)}`);
  }
}
