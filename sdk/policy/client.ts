import type { RelayerClient } from "../client/relayer-client.ts";
import type { Answer } from "../credential/fields.ts";
import { failure } from "../errors.ts";
import { keyInZkey } from "../groth16/formats/zkey.ts";
import { writeKey } from "../groth16/key.ts";
import { parseFields } from "../parsing/schema.ts";
import type { CircuitFiles } from "../proving/manifest.ts";
import type { Job, JobOptions } from "../relay/jobs.ts";
import {
  type CompiledPolicy,
  type CredentialStatus,
  type Explanation,
  type IssuedCredential,
  jwtHashField,
  type OpenedShare,
  type PolicyRequest,
  policyName,
  type Share,
  type StoredPolicy,
} from "./api.ts";
import type { Policy } from "./format.ts";
import { type JwtVerdict, verifyPolicyCredential } from "./jwt.ts";
import { type Audience, ownChallenge, type PolicyProof } from "./proof.ts";
import { policyHashOf, readPolicy, type Validation } from "./validate.ts";
import type { PolicyVerdict } from "./verify.ts";

type Page<Item> = Promise<{ items: Item[]; nextCursor: string | null }>;
/** A proof may be an interface's, which TypeScript does not take for a record. */
type WithProof<Name extends "verify" | "issue" | "share"> = Omit<PolicyRequest<Name>, "proof"> & { proof: object };

/** With all that it takes to prove the policy, to verify it, and to ask for it on chain. */
export interface DownloadedPolicy {
  json: object;
  policy: Policy;
  circuit: CircuitFiles;
  /** As snarkjs spells a verification key. */
  key: object;
}

const queryOf = (fields: object): string =>
  `?${new URLSearchParams(Object.entries(fields).filter(([, value]) => value !== undefined))}`;

/** A relayer's routes below /v1/policies. It made each policy's key, so it could forge that policy's proofs. */
export class PolicyClient {
  readonly #relayer: RelayerClient;

  constructor(relayer: RelayerClient) {
    this.#relayer = relayer;
  }

  validate(policy: object): Promise<Validation> {
    return this.#request("/validate", { policy });
  }

  explain(policy: object | string): Promise<Explanation> {
    return this.#request("/explain", { policy });
  }

  create(policy: object): Promise<StoredPolicy> {
    return this.#request("", { policy });
  }

  /** Given a policy's JSON, it creates the policy first. */
  compile(policy: object | string, options?: JobOptions): Promise<Job<CompiledPolicy>> {
    return this.#request("/compile", { policy }, options);
  }

  list(fields: PolicyRequest<"list"> = {}): Page<StoredPolicy> {
    return this.#request(queryOf(fields));
  }

  get(name: string): Promise<StoredPolicy & { policy: object }> {
    return this.#request(`/${parseFields(policyName, name)}`);
  }

  /**
   * A relayer that is not on loopback is asked by the policy's hash, or held to a `keyId`. Under an id alone it could
   * give a policy of its own, whose outputs show the inputs.
   * @param expected.keyId From your own records, or from a request on chain.
   */
  async download(name: string, expected: { keyId?: string } = {}): Promise<DownloadedPolicy> {
    if (!this.#relayer.isLoopback && !expected.keyId && !/^0x[\da-f]{64}$/i.test(name))
      throw failure(
        "needs_policy_hash",
        `${this.#relayer.url} is not on this machine, so name ${name} by its hash, or give its keyId`,
      );
    const { policy: json, keyId } = await this.get(name);
    const policy = readPolicy(json);
    const hash = policyHashOf(policy);
    if (
      ![hash, policy.id, `${policy.id}@${policy.version}`].includes(name.replace(/^0x\w+$/, (it) => it.toLowerCase()))
    )
      throw failure("wrong_policy", `the relayer gave another policy than ${name}`);
    if (!keyId) throw failure("policy_not_compiled", `${policy.id} ${policy.version} is not compiled yet`);
    const circuit = await this.#relayer.circuitAt(`/v1/policies/${hash}/files`, expected.keyId ?? keyId);
    return { json, policy, circuit, key: writeKey(keyInZkey(circuit.zkey)) };
  }

  /** Has the relayer prove a policy that needs no credential. It then sees the inputs. */
  prove(
    fields: PolicyRequest<"prove">,
    options?: JobOptions,
  ): Promise<Job<PolicyProof | { requestId: string; answer: Answer; selfDeclared: string[] }>> {
    return this.#request("/prove", fields, options);
  }

  /** What is not valid is an answer, not an error. */
  verify(fields: WithProof<"verify">): Promise<PolicyVerdict> {
    return this.#request("/verify", fields);
  }

  /** Whom to prove for on your own machine, so that you alone can share the proof here, or have it issued. */
  async ownAudience(): Promise<Audience> {
    return { domain: new URL(this.#relayer.url).host, challenge: ownChallenge((await this.#relayer.whoami()).id) };
  }

  share(fields: WithProof<"share">): Promise<Share> {
    return this.#request("/shares", fields);
  }

  /** From the caller or with it, newest first. */
  shares(fields: PolicyRequest<"shares"> = {}): Page<Share> {
    return this.#request(`/shares${queryOf(fields)}`);
  }

  openShare(shareId: string): Promise<OpenedShare> {
    return this.#request(`/shares/${encodeURIComponent(shareId)}`);
  }

  endShare(shareId: string): Promise<Share> {
    return this.#request(`/shares/${encodeURIComponent(shareId)}`, undefined, { method: "DELETE" });
  }

  issue(fields: WithProof<"issue">): Promise<IssuedCredential> {
    return this.#request("/credentials", fields);
  }

  status(hash: string): Promise<CredentialStatus> {
    return this.#request(`/credentials/${parseFields(jwtHashField, hash)}`);
  }

  revoke(hash: string): Promise<CredentialStatus> {
    return this.#request(`/credentials/${parseFields(jwtHashField, hash)}`, undefined, { method: "DELETE" });
  }

  /** By this relayer's keys, and its word on revocation. The relayer is sent only the hash. */
  async verifyCredential(jwt: string): Promise<JwtVerdict> {
    const verdict = await verifyPolicyCredential(jwt, await this.#relayer.request("/.well-known/jwks.json"));
    if (!verdict.valid) return verdict;
    const { status, reason } = await this.status(verdict.hash);
    if (status === "active") return verdict;
    return { valid: false, hash: verdict.hash, reason: `its status is ${status}${reason ? `: ${reason}` : ""}` };
  }

  #request<T>(path: string, body?: object, options?: JobOptions & { method?: "DELETE" }): Promise<T> {
    return this.#relayer.request(`/v1/policies${path}`, body, options);
  }
}
