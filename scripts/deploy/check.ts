import type { Chain } from "../../sdk/chains/chain.ts";
import { connect } from "../../sdk/chains/connect.ts";
import { fromHex, type Hex, keccak, toHex } from "../../sdk/crypto/bytes.ts";
import { addressWords } from "../../sdk/deployment/binding.ts";
import type { Code, KeptKey, Manifest } from "../../sdk/deployment/manifest.ts";
import { failure, ProofrailError } from "../../sdk/errors.ts";
import { keyIdOf } from "../../sdk/groth16/key.ts";
import { fetchKey, fetchName } from "../../sdk/verifier/state.ts";
import { CATALOGUE } from "../modules/catalogue.ts";
import { compareApp, compareForeign } from "./apps/check.ts";
import { codeHashAt } from "./evm/code.ts";
import { checkKept } from "./keys.ts";
import { isPresent, manifestPath, readSaved } from "./site.ts";
import { tieToSources } from "./solana/binaries.ts";
import { readProgram } from "./solana/loader.ts";
import { holds } from "./solana/programs.ts";
import { findTarget, type TargetOptions } from "./target.ts";
import { outdatedModules } from "./upgrade.ts";

export interface Finding {
  subject: string;
  /** Absent if the chain has what the manifest says. */
  difference?: string;
  /** For a module of an earlier revision than this package's. That is no difference from the manifest. */
  isOutdated?: true;
  /** For a Solana program that is the manifest's: whether this version's sources build it and those that it trusts. */
  isThisBuild?: boolean;
  /** For the same: who can replace it. Null if nobody can. */
  authority?: string | null;
}

/** Compares a manifest with its chain, and with the proving keys beside it. It needs no key, and changes nothing. */
export async function checkDeployment(options: TargetOptions & { dir: string }): Promise<Finding[]> {
  const target = await findTarget(options);
  const manifest = readSaved(options.dir, target);
  const path = manifestPath(options.dir, target.name);
  if (!manifest?.origin) throw failure("unreadable_file", `${path}: there is no manifest from proofrail deploy`);
  const [chain, { code, earlier = [], modules = [], apps = {} }] = [connect(manifest, target.rpcUrl), manifest.origin];

  const checks: [string, () => Promise<string | undefined>][] = [];
  for (const name of new Set([...modules, ...[manifest.contracts, apps, code].flatMap(Object.keys)])) {
    const isModule = modules.includes(name) || name in manifest.contracts;
    checks.push([
      name,
      async () =>
        (await compareApp(chain, manifest, name)) ??
        (await compareCode(chain, code[name], isModule ? manifest.contracts[name] : code[name]?.address)) ??
        compareRevision(manifest, name) ??
        compareNeeds(manifest, name) ??
        (await compareConfig(chain, name)),
    ]);
  }
  for (const [i, { contracts }] of (manifest.earlier ?? []).entries())
    for (const [name, address] of Object.entries(contracts))
      checks.push([`the earlier ${name} at ${address}`, () => compareCode(chain, earlier[i]?.[name], address)]);
  for (const name of Object.keys(manifest.circuits))
    checks.push([`the key of ${name}`, () => compareKey(chain, options.dir, manifest, name)]);
  for (const key of manifest.earlierCircuits ?? [])
    checks.push([`the earlier key of ${key.name} in ${key.folder}`, () => compareKept(chain, options.dir, key)]);
  for (const [hash, { keyId }] of Object.entries(manifest.policies ?? {}))
    checks.push([`the key of the policy ${hash}`, () => compareRegistered(chain, keyId)]);
  for (const { symbol, address } of manifest.tokens) checks.push([symbol, () => compareToken(chain, address)]);

  const outdated = outdatedModules(manifest, CATALOGUE);
  const isProgram = (name: string): boolean =>
    chain.match({
      evm: () => false,
      solana: () => Object.hasOwn(code, name) && CATALOGUE[name]?.program !== undefined,
    });
  const findings: Finding[] = [];
  for (const [subject, compare] of checks) {
    const difference = await compare().catch((error) => {
      if (error instanceof ProofrailError && error.status < 500) return error.message;
      throw error;
    });
    findings.push({
      subject,
      ...(difference && { difference }),
      ...(!difference &&
        isProgram(subject) && { ...tieToSources(CATALOGUE, subject, code), authority: code[subject]?.authority }),
      ...(!difference && Object.hasOwn(apps, subject) && { authority: code[subject]?.authority }),
      ...(outdated.includes(subject) && { isOutdated: true }),
    });
  }
  return findings;
}

async function compareCode(
  chain: Chain,
  code: Code | undefined,
  address: string | undefined,
): Promise<string | undefined> {
  if (!code?.hash || !address) return "its deployment was not finished; run proofrail deploy again";
  if (code.address !== address) return `is listed at ${address}, and was deployed at ${code.address}`;
  if (code.isForeign) return compareForeign(chain, code);
  return chain.match({
    async evm(evm) {
      const hash = await codeHashAt(evm, address);
      if (hash !== code.hash) return `${address} has ${hash ? "other" : "no"} code`;
    },
    async solana(solana) {
      const program = await readProgram(solana, address);
      if (!program || !holds(program, code)) return `${address} has ${program ? "other" : "no"} code`;
      if (program.authority !== code.authority)
        return `its upgrade authority is ${program.authority ?? "none"}, not ${code.authority ?? "none"}`;
    },
  });
}

/** A program is replaced before it is listed, and until then clients speak to it as to the old one. */
function compareRevision({ contracts, revisions, origin }: Manifest, module: string): string | undefined {
  const [listed, deployed] = [revisions?.[module] ?? 1, origin?.code[module]?.revision];
  if (!contracts[module] || deployed === undefined || deployed === listed) return undefined;
  return `is listed at revision ${listed}, and its program is at ${deployed}; run proofrail deploy --upgrade`;
}

/** What a module trusts would otherwise go unchecked. */
function compareNeeds({ contracts }: Manifest, module: string): string | undefined {
  const unlisted = contracts[module] && CATALOGUE[module]?.needs.find((name) => !contracts[name]);
  return unlisted ? `needs the ${unlisted} module, which is not listed` : undefined;
}

async function compareRegistered(chain: Chain, keyId: string): Promise<string | undefined> {
  const key = await fetchKey(chain, keyId as Hex);
  if (!key) return `${keyId} is not registered`;
  return keyIdOf(key) === keyId ? undefined : `another key is registered under ${keyId}`;
}

/** Whatever code a program had before could have written its config. */
function compareConfig(chain: Chain, module: string): Promise<string | undefined> {
  return chain.match({
    evm: async () => undefined,
    async solana(solana) {
      if (!CATALOGUE[module]?.program?.initialize || !chain.deployment.contracts[module]) return undefined;
      type Config = { clusterTag: Hex; keyId?: Hex; key?: Hex };
      const config = await solana.load<Config>(module, "Config", solana.program(module).derive("config"));
      if (config?.clusterTag !== toHex(addressWords("solana", chain.deployment.chainId)))
        return "is not set up for this cluster";
      if (config.key && keccak(fromHex(config.key)) !== config.keyId) return `holds another key than ${config.keyId}`;
    },
  });
}

async function compareKept(chain: Chain, folder: string, key: KeptKey): Promise<string | undefined> {
  checkKept(folder, key);
  return compareRegistered(chain, key.keyId);
}

async function compareKey(chain: Chain, folder: string, manifest: Manifest, name: string): Promise<string | undefined> {
  const key = manifest.circuits[name] as KeptKey;
  const { keyId } = key;
  const unregistered = await compareRegistered(chain, keyId);
  if (unregistered) return unregistered;
  for (const [module, { circuit }] of Object.entries(chain.modules)) {
    if (circuit?.name !== name || !circuit.heldKey || !manifest.contracts[module]) continue;
    if ((await circuit.heldKey(chain)) !== keyId) return `the ${module} module has another key`;
  }
  checkKept(folder, key);
  // An app's key has no name at the verifier.
  if (name.includes("/")) return undefined;
  const entry = await fetchName(chain, name);
  if (entry?.keyId !== keyId) return `the name ${name} points to ${entry?.keyId ?? "no key"}`;
  return entry.owner === manifest.origin?.deployer ? undefined : `the name ${name} is held by ${entry.owner}`;
}

async function compareToken(chain: Chain, address: string): Promise<string | undefined> {
  return (await isPresent(chain, address)) ? undefined : `there is no token at ${address}`;
}
