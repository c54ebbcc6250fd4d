import { readJsonFile, writeJsonFile } from "../../host/files.ts";
import { printable } from "../../host/printable.ts";
import type { Chain } from "../../sdk/chains/chain.ts";
import { answerChallenge, answerRequest } from "../../sdk/credential/answer.ts";
import { challengeSchema } from "../../sdk/credential/challenge.ts";
import type { Claims } from "../../sdk/credential/claims.ts";
import { openCredential } from "../../sdk/credential/credential.ts";
import { requestIdField } from "../../sdk/credential/fields.ts";
import type { Query } from "../../sdk/credential/query.ts";
import { type CredentialRequest, describeRequest } from "../../sdk/credential/request.ts";
import { fetchCredentialKeyId, fetchRequest } from "../../sdk/credential/state.ts";
import { failure, within } from "../../sdk/errors.ts";
import { integerField, parseFields } from "../../sdk/parsing/schema.ts";
import type { CircuitFiles } from "../../sdk/proving/manifest.ts";
import { releaseProver } from "../../sdk/proving/prove.ts";
import { readJson } from "../field-options.ts";
import { printProgress, printResult } from "../output.ts";
import { proofProgress } from "../proof-progress.ts";
import { networkAt } from "../signer.ts";
import type { KeyOptions } from "../signing-key.ts";
import { deskOf, readCredentialKey, type SignedOptions } from "./key.ts";

export async function apply(templateId: string, options: SignedOptions & { claims?: string }): Promise<void> {
  const [[desk, key], claims] = [await deskOf(options), readJson("claims", options.claims ?? "{}") as Claims];
  const application = await desk.apply(key, templateId, claims);
  printResult(options, application, [printable(`applicationId ${application.applicationId}`)]);
}

export async function download(applicationId: string, options: SignedOptions & { out: string }): Promise<void> {
  const [desk, key] = await deskOf(options);
  const credential = await desk.download(key, applicationId);
  writeJsonFile(options.out, credential, 0o600);
  printResult(options, { credentialId: credential.id, path: options.out }, [`Wrote ${options.out}: ${credential.id}`]);
}

export async function share(
  applicationId: string,
  options: SignedOptions & { with: string; days: string; end?: boolean },
): Promise<void> {
  const [[desk, key], fields] = [await deskOf(options), { applicationId, verifier: options.with }];
  const days = within("--days", () => parseFields(integerField("", 1, 3650), options.days));
  const sharing = await (options.end
    ? desk.send(key, "unshare", fields)
    : desk.send(key, "share", { ...fields, days }));
  const state = sharing.expiresAt ? `shared until ${sharing.expiresAt}` : "no longer shared";
  printResult(options, sharing, [printable(`${sharing.credentialId} is ${state}`)]);
}

export async function erase(applicationId: string, options: SignedOptions): Promise<void> {
  const [desk, key] = await deskOf(options);
  printResult(options, await desk.send(key, "erase", { applicationId }), ["It is erased."]);
}

interface ProveOptions extends SignedOptions, KeyOptions, Record<string, unknown> {
  out: string;
  network?: string;
  requestId?: string;
  account?: string;
  challenge?: string;
  domain?: string;
}

interface Asking {
  network: string;
  query(chain: Chain): Query | Promise<CredentialRequest>;
  answer(chain: Chain, circuit: CircuitFiles, holding: Parameters<typeof answerRequest>[3]): Promise<object>;
}

function askingOf({ network, requestId: request, account, challenge: path, domain }: ProveOptions): Asking {
  if (network && request && account && !path && !domain) {
    const requestId = within("--request-id", () => parseFields(requestIdField, request));
    return {
      network,
      query: (chain) => fetchRequest(chain, requestId),
      answer: async (chain, circuit, holding) =>
        (await answerRequest(chain, circuit, { requestId, account }, holding, proofProgress())).answer,
    };
  }
  if (!path || !domain || request || account)
    throw failure("invalid_request", "give --network, --request-id and --account, or else --challenge and --domain");
  const challenge = readJsonFile(path, (json) => parseFields(challengeSchema, json));
  const asked = challenge.request;
  if (!asked) throw failure("invalid_request", `${path}: has no request, so it is for a presentation`);
  return {
    network: network ?? asked.network,
    query: () => asked,
    answer: (chain, circuit, holding) =>
      answerChallenge(chain, circuit, { challenge, domain }, holding, proofProgress()),
  };
}

export async function prove(path: string, options: ProveOptions): Promise<void> {
  const asking = askingOf(options);
  const holding = {
    credential: readJsonFile(path, openCredential).credential,
    key: await readCredentialKey(options.key, options),
  };
  const { client } = await networkAt({ ...options, network: asking.network });
  const chain = await client.chain();
  printProgress(printable(`Proving that you hold a ${describeRequest(await asking.query(chain))}`));
  const circuit = await client.circuit(await fetchCredentialKeyId(chain));
  const answer = await asking.answer(chain, circuit, holding).finally(releaseProver);
  writeJsonFile(options.out, answer);
  printResult(options, answer, [`Wrote ${options.out}`]);
}
