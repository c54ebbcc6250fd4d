import { readCircuitFolder } from "../host/circuit-folder.ts";
import { readJsonFile, writeJsonFile } from "../host/files.ts";
import { printable } from "../host/printable.ts";
import type { Chain } from "../sdk/chains/chain.ts";
import type { Holding } from "../sdk/credential/answer.ts";
import { openCredential } from "../sdk/credential/credential.ts";
import { CredentialKey } from "../sdk/credential/keys.ts";
import { failure } from "../sdk/errors.ts";
import { answerPolicyRequest } from "../sdk/policy/answer.ts";
import type { Evaluation } from "../sdk/policy/evaluate.ts";
import { explanationOf } from "../sdk/policy/explain.ts";
import { disclosedOutputs, type Policy, selfDeclared } from "../sdk/policy/format.ts";
import { type Audience, readPolicyProof } from "../sdk/policy/proof.ts";
import { provePolicy } from "../sdk/policy/prove.ts";
import { describeFault, policyHashOf, readPolicy, validationOf } from "../sdk/policy/validate.ts";
import { verifyPolicyProof } from "../sdk/policy/verify.ts";
import { releaseProver } from "../sdk/proving/prove.ts";
import { compilePolicy, keyIn, policyIn, readPolicyFile } from "../toolchain/policy/compile.ts";
import { printProgress, printResult } from "./output.ts";
import { proofProgress } from "./proof-progress.ts";
import type { KeyOptions } from "./signing-key.ts";

interface Options {
  json?: boolean;
}

interface ProofOptions extends Options, KeyOptions, Record<string, unknown> {
  domain?: string;
  challenge?: string;
  url: string;
  network?: string;
}

const print = (options: Options, value: unknown, lines: string[]): void =>
  printResult(options, value, lines.map(printable));

function ownWord(ids: string[] = []): string[] {
  return ids.length > 0 ? [`Only the prover's own word stands behind ${ids.join(", ")}`] : [];
}

async function chainFor({ credential }: Policy, options: ProofOptions): Promise<Chain | undefined> {
  if (!credential) return undefined;
  const [only, another] = new Set(credential.issuers.map(({ network }) => network));
  const network = options.network ?? (another ? undefined : only);
  if (!network) throw failure("invalid_request", "--network: is required, since the policy has issuers on several");
  return chainAt(network, options);
}

async function chainAt(network: string, options: ProofOptions): Promise<Chain> {
  return (await (await import("./signer.ts")).networkAt({ ...options, network })).client.chain();
}

export function validate(path: string, options: Options): void {
  const validation = readPolicyFile(path, validationOf);
  const { valid, policyHash, faults } = validation;
  const lines = valid ? [`valid: ${policyHash}`, ...ownWord(validation.selfDeclared)] : faults.map(describeFault);
  print(options, validation, lines);
  if (!valid) process.exitCode = 1;
}

export function explain(path: string, options: Options): void {
  const explanation = explanationOf(readPolicyFile(path, readPolicy));
  print(options, explanation, explanation.lines);
}

export async function compile(path: string, options: Options & { out: string; force?: boolean }): Promise<void> {
  const json = readPolicyFile(path, (it) => readPolicy(it) && it);
  const { policy, manifest, verifiers } = await compilePolicy(json, options.out, {
    ...options,
    onProgress: printProgress,
  });
  const { constraints, keyId, setup } = manifest;
  const result = { policyId: policy.id, policyHash: policyHashOf(policy), constraints, keyId, setup, verifiers };
  print(options, { ...result, selfDeclared: selfDeclared(policy) }, [
    `Wrote ${options.out}: ${constraints} constraints, the keys and both verifiers`,
    `Key id ${keyId}`,
    ...(setup === "solo" ? ["This is a solo key: whoever relies on it trusts this machine."] : []),
    ...ownWord(selfDeclared(policy)),
  ]);
}

interface ProveOptions extends ProofOptions {
  out: string;
  inputs?: string;
  credential?: string;
  key?: string;
  requestId?: string;
  account?: string;
}

function holdingOf(policy: Policy, { credential, key }: ProveOptions): Holding | undefined {
  if (policy.credential ? !credential || !key : credential || key)
    throw failure("invalid_request", `the policy ${policy.credential ? "needs" : "takes no"} --credential and --key`);
  if (!credential || !key) return undefined;
  return {
    credential: readJsonFile(credential, openCredential).credential,
    key: readJsonFile(key, CredentialKey.fromFile),
  };
}

/** Gives the file's content: the `answer` of `credential/submit`, or a proof for a verifier off chain. */
async function proveFor(dir: string, policy: Policy, options: ProveOptions): Promise<[object, Evaluation]> {
  const { domain, challenge, network, requestId, account } = options;
  const [circuit, holding] = [readCircuitFolder(dir), holdingOf(policy, options)];
  const inputs = (await import("./field-options.ts")).readJson("inputs", options.inputs ?? "{}");
  if (network && requestId && account && domain === undefined && challenge === undefined) {
    const answering = { requestId, account, inputs, holding };
    const { fields, evaluation } = await answerPolicyRequest(
      await chainAt(network, options),
      policy,
      circuit,
      answering,
      proofProgress(),
    );
    return [fields.answer, evaluation];
  }
  if (domain === undefined || challenge === undefined || requestId || account)
    throw failure("invalid_request", "give --network, --request-id and --account, or else --domain and --challenge");
  const chain = await chainFor(policy, options);
  const evidence = { domain, challenge, inputs, holding: holding && chain && { ...holding, chain } };
  const { proof, evaluation } = await provePolicy(policy, circuit, evidence, proofProgress());
  return [proof, evaluation];
}

export async function prove(dir: string, options: ProveOptions): Promise<void> {
  const policy = policyIn(dir);
  const [proof, evaluation] = await proveFor(dir, policy, options).finally(releaseProver);
  writeJsonFile(options.out, proof);
  const outputs = disclosedOutputs(policy).map(({ name }) => [name, evaluation.outputs[name]]);
  const failing = Object.keys(evaluation.rules).filter((id) => !evaluation.rules[id]);
  print(options, { proof, evaluation, selfDeclared: selfDeclared(policy) }, [
    `Wrote ${options.out}, which discloses ${JSON.stringify(Object.fromEntries(outputs))}`,
    ...(failing.length > 0 ? [`For your eyes alone, these rules do not hold: ${failing.join(", ")}`] : []),
    ...ownWord(selfDeclared(policy)),
  ]);
}

export async function verify(dir: string, path: string, options: ProofOptions & Audience): Promise<void> {
  const [policy, key, proof] = [policyIn(dir), keyIn(dir), readJsonFile(path, (it) => readPolicyProof(it) && it)];
  const network = options.network ?? readPolicyProof(proof).network;
  const chain = await chainFor(policy, { ...options, network });
  const verdict = await verifyPolicyProof(policy, key, proof, {
    domain: options.domain,
    challenge: options.challenge,
    chain,
  });
  print(
    options,
    verdict,
    verdict.valid
      ? [`valid: ${JSON.stringify(verdict.outputs)}`, ...ownWord(selfDeclared(policy))]
      : [`invalid: ${verdict.reason}`],
  );
  if (!verdict.valid) process.exitCode = 1;
}
