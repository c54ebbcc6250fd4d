// Reading, building and simulating a sponsored request.
import { z } from "zod";
import type { Chain } from "../../sdk/chains/chain.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { failure } from "../../sdk/errors.ts";
import { findAction, moduleOf } from "../../sdk/modules/find.ts";
import type { Action, AddressSchema } from "../../sdk/modules/module.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import type { Offer, Sponsorship } from "../../sdk/relay/sponsorship.ts";
import type { Batchable } from "../sender/batch/batchable.ts";
import { type AtRisk, termsOf } from "../sender/reverts.ts";
import type { SenderConfig } from "../settings/network.ts";
import { chainOf, defineTask, type Reach } from "../workers/task.ts";
import { evmSponsor } from "./evm.ts";
import { withPlainProofs } from "./plain-proofs.ts";
import { solanaSponsor } from "./solana.ts";
import type { Authorised, Costed, Fields, Sponsor } from "./sponsor.ts";

export interface Sponsored {
  network: string;
  /** Without the fee keys. */
  terms: SenderConfig;
  name: string;
  /** The request's fields, as JSON spells them. */
  raw: object;
}

export interface Built extends Costed {
  batchKey?: string;
  /** Who signed it, where a signature authorises it. */
  from?: string;
}

type Signed = Authorised & { fields: Fields & { from: string } };

export const signedFields = (action: Action, address: AddressSchema) =>
  z.strictObject({ from: address.describe("Who signs: the owner, or a session key"), ...action.input(address) });

function proofTermsOf({ sponsorable }: Action): Extract<Sponsorship<Fields>, { by: "proof" }> | undefined {
  return sponsorable && sponsorable.by === "proof" ? sponsorable : undefined;
}

function open(reach: Reach, { network, terms, name }: Sponsored): { chain: Chain; action: Action; sponsor: Sponsor } {
  const chain = chainOf(reach, network);
  const sponsor = chain.match<Sponsor>({
    evm: (evm) => evmSponsor(evm, terms),
    solana: (solana) => solanaSponsor(solana, terms, reach.database),
  });
  return { chain, action: findAction(chain, name), sponsor };
}

/** On the main thread both tasks are given the same object, so its signature is checked once. */
const authorised = new WeakMap<Sponsored, Signed>();

function authorise(reach: Reach, request: Sponsored): Signed {
  const known = authorised.get(request);
  if (known) return known;
  const { chain, action, sponsor } = open(reach, request);
  const { authorization, ...fields } = parseFields(
    signedFields(action, chain.address).extend({ authorization: z.looseObject({}) }),
    request.raw,
  );
  const signed = { ...sponsor.bySignature(action, fields, authorization), fields };
  authorised.set(request, signed);
  return signed;
}

export const effectTask = defineTask(import.meta.url, function effect(reach, request: Sponsored): string {
  const { chain, action } = open(reach, request);
  const byProof = proofTermsOf(action);
  if (!byProof) return authorise(reach, request).effect;
  const [effect, module] = [
    byProof.effect(parseFields(z.strictObject(action.input(chain.address)), request.raw)),
    moduleOf(request.name),
  ];
  // An app that is deployed anew, or that `dev` has emptied, has done nothing yet.
  const { contracts, apps } = chain.deployment;
  return chain.modules[module]?.isApp ? `${contracts[module]} ${apps?.[module]?.startBlock ?? 0} ${effect}` : effect;
});

export const buildTask = defineTask(import.meta.url, async function build(reach, request: Sponsored): Promise<Built> {
  const [{ chain, action, sponsor }, { name }] = [open(reach, request), request];
  const [byProof, { result }] = [proofTermsOf(action), action];
  if (!byProof) {
    const { fields, check } = authorise(reach, request);
    const { payload, ...costed } = await check();
    return { ...costed, from: fields.from, payload: { ...payload, result: await result?.of(fields as never, chain) } };
  }
  const fields = parseFields(z.strictObject(action.input(chain.address)), request.raw);
  const [batchKey, module] = [byProof.batchKey?.(fields), moduleOf(name)];
  checkKeyIsListed(request.terms, batchKey);
  await byProof.checkNew?.(chain, fields);
  const { isApp } = chain.modules[module] ?? {};
  // An app's fields, once read, are plain.
  const raw = isApp ? fields : (withPlainProofs(request.raw, fields) as object);
  const { cost, revertCost = cost, payload } = await sponsor.byProof(name, action, fields, raw);
  const risk: AtRisk["risk"] = isApp && {
    app: module,
    action: name,
    terms: termsOf(chain.deployment, name),
    amount: `${revertCost}`,
  };
  const batchable: Batchable | undefined = batchKey && { keyId: batchKey, record: raw };
  return { cost, batchKey, payload: { ...payload, batchable, risk, result: await result?.of(fields as never, chain) } };
});

/** @param keyId Of a record: the one action that anybody can make proofs for, with a circuit of their own. */
function checkKeyIsListed({ recordKeys }: SenderConfig, keyId: Hex | undefined): void {
  if (keyId !== undefined && recordKeys && !recordKeys.includes(keyId))
    throw failure("sponsoring_disabled", `the relayer pays for no record under the key ${keyId}`);
}

export const offerTask = defineTask(import.meta.url, function offer(reach, request: Sponsored): Promise<Offer> {
  const { chain, action, sponsor } = open(reach, request);
  return sponsor.offer(action, parseFields(signedFields(action, chain.address), request.raw));
});
