// A policy's folder: what `setup` writes, with the policy, its circuit's source and both verifiers.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { stringify } from "lossless-json";
import { CIRCUIT_FILES } from "../../host/circuit-folder.ts";
import { readJsonFile, writeFileAtomically } from "../../host/files.ts";
import { readKey, type VerificationKey } from "../../sdk/groth16/key.ts";
import { policySource } from "../../sdk/policy/circuit.ts";
import type { Policy } from "../../sdk/policy/format.ts";
import { asStored, composed } from "../../sdk/policy/spelling.ts";
import { policyHashOf, readPolicy, validationOf } from "../../sdk/policy/validate.ts";
import type { CircuitManifest } from "../../sdk/proving/manifest.ts";
import { attempt } from "../ceremony/replace.ts";
import { type SetupOptions, setupCircuit } from "../keys/setup.ts";
import { writeVerifiers } from "../verifiers/write.ts";
import { POLICY_SOURCES } from "./files.ts";

export async function compilePolicy(
  given: unknown,
  outDir: string,
  options: SetupOptions = {},
): Promise<{ policy: Policy; manifest: CircuitManifest; verifiers: string[] }> {
  // A folder that was compiled from this text, uncomposed, keeps its hash and so its key.
  const heldHash = attempt(() => policyHashOf(policyIn(outDir)));
  const json = heldHash && heldHash === validationOf(asStored(given)).policyHash ? asStored(given) : given;
  const policy = readPolicy(json);
  // Apart, so that a folder with another policy's keys is refused before anything in it changes.
  const manifest = await withPolicySource(policy, (source) => setupCircuit(source, outDir, options));
  writeFileAtomically(join(outDir, POLICY_SOURCES.circuit), policySource(policy));
  writeFileAtomically(join(outDir, POLICY_SOURCES.policy), `${stringify(composed(json), null, 2)}\n`);
  return { policy, manifest, verifiers: writeVerifiers(keyIn(outDir), outDir).files };
}

/** @param use Gets the path of the policy's circuit, in a folder that lasts as long as it does. */
export async function withPolicySource<T>(policy: Policy, use: (source: string) => Promise<T>): Promise<T> {
  const scratch = mkdtempSync(join(tmpdir(), "proofrail-policy-"));
  try {
    writeFileSync(join(scratch, POLICY_SOURCES.circuit), policySource(policy));
    return await use(join(scratch, POLICY_SOURCES.circuit));
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

export const policyIn = (dir: string): Policy =>
  readJsonFile(join(dir, POLICY_SOURCES.policy), (json) => readPolicy(asStored(json)));

/** A policy's JSON, through `read`. The copy in a compiled folder keeps the hash that its keys were made for. */
export function readPolicyFile<T>(path: string, read: (json: unknown) => T): T {
  const isCompiled =
    basename(path) === POLICY_SOURCES.policy && existsSync(join(dirname(path), POLICY_SOURCES.circuit));
  return readJsonFile(path, (json) => read(isCompiled ? asStored(json) : json));
}

export const keyIn = (dir: string): VerificationKey => readJsonFile(join(dir, CIRCUIT_FILES.key), readKey);
