import { z } from "zod";
import type { Chain } from "../../chains/chain.ts";
import type { EvmChain, EvmStep } from "../../chains/evm/chain.ts";
import type { SolanaChain, SolanaStep } from "../../chains/solana/chain.ts";
import { checkUpToDate } from "../../deployment/revisions.ts";
import { defineAction, refusal } from "../../modules/module.ts";
import { keyAddress } from "../../verifier/addresses.ts";
import { fetchKey } from "../../verifier/state.ts";
import { discardStep, wholeUpload } from "../../verifier/upload.ts";
import { configAddress, requestAddress } from "../accounts.ts";
import { errors } from "../errors.ts";
import { registryStep } from "../registry.ts";
import {
  describeRequest,
  type PolicyTerms,
  type RequestTerms,
  requestIdOf,
  requestShape,
  storeRequest,
} from "../request.ts";
import { findStoredRequest } from "../state.ts";

const USUAL_PROOF_AGE = 86_400;
/** The account's bytes beside its issuers, its key and its document. */
const REQUEST_HEADER = 221;
const KEY_BYTES = 1088;
/** The largest request takes about half of this. */
const SET_UNITS = 90_000;

type Terms = RequestTerms | PolicyTerms;

const summarise = (request: Terms): string =>
  `Ask${request.issuers.length > 0 ? `, of ${request.issuers.join(" or ")},` : ""} for a ${describeRequest(request)}`;

async function onEvm(chain: EvmChain, owner: string, request: Terms): Promise<EvmStep[]> {
  const stored = storeRequest(chain.deployment, owner, request);
  if (await findStoredRequest(chain, requestIdOf(chain.deployment, stored))) return [];
  checkUpToDate(chain, "credential");
  return registryStep(chain, summarise(request), "setRequest", stored.terms, stored.document);
}

async function onSolana(chain: SolanaChain, owner: string, request: Terms): Promise<SolanaStep[]> {
  const stored = storeRequest(chain.deployment, owner, request);
  const [requestId, { terms, document }] = [requestIdOf(chain.deployment, stored), stored];
  if (await findStoredRequest(chain, requestId)) return [];
  checkUpToDate(chain, "credential");
  const storedKey = "policy" in request ? keyAddress(chain, terms.circuitKeyId) : undefined;
  const accounts = { owner, config: configAddress(chain), storedKey, request: requestAddress(chain, requestId) };
  const { parts, last, buffer } = wholeUpload(chain, owner, {
    what: "request",
    payload: document,
    finish: (inline, buffer) =>
      chain
        .program("credential")
        .instruction("setRequest", { ...accounts, buffer }, { requestId, terms, document: inline }),
  });
  // After an upload the last step cannot be simulated, and its failure would leave the buffer's rent behind.
  if (buffer && storedKey) {
    const key = await fetchKey(chain, terms.circuitKeyId);
    if (key?.ic.length !== 10) throw refusal(errors, key ? "wrong_input_count" : "unknown_key");
  }
  // The buffer is the verifier's, so this program cannot close it.
  const closing = buffer ? discardStep(chain, owner, buffer).instructions : [];
  const step = {
    summary: summarise(request),
    instructions: [last, ...closing],
    unsimulated: buffer ? { computeUnits: SET_UNITS } : undefined,
    creates: [REQUEST_HEADER + 32 * terms.issuers.length + (storedKey ? KEY_BYTES : 0) + document.length],
  };
  return [...parts, step];
}

/** All of an action that sets a request, but for its description and its fields. */
export function settingRequest<Fields>(termsOf: (fields: Fields, chain: Chain) => Terms) {
  type Request = Fields & { from: string };
  const idOf = (request: Request, chain: Chain): string =>
    requestIdOf(chain.deployment, storeRequest(chain.deployment, request.from, termsOf(request, chain)));
  return {
    result: { shape: { requestId: z.string() }, of: (it: Request, chain: Chain) => ({ requestId: idOf(it, chain) }) },
    sponsorable: false as const,
    evm: async (chain: EvmChain, it: Request) => onEvm(chain, it.from, termsOf(it, chain)),
    solana: async (chain: SolanaChain, it: Request) => onSolana(chain, it.from, termsOf(it, chain)),
  };
}

export const setRequest = defineAction({
  description: "Ask for a fact about a credential. If the request is set already, there is no transaction to send",
  input: (address) => requestShape(address, USUAL_PROOF_AGE),
  ...settingRequest((terms: RequestTerms) => terms),
});
