// Builds an action again, against the signer's own node, so that nothing is signed on a relayer's word.

import type { z } from "zod";
import type { Chain } from "../chains/chain.ts";
import { matchEvm, matchEvmOffer } from "../chains/evm/match.ts";
import { matchSolana, matchSolanaOffer, payerOf } from "../chains/solana/match.ts";
import { type PreparedTransaction, preparedSchema } from "../chains/transactions.ts";
import { unexpected } from "../chains/unexpected.ts";
import { type Hex, withHex } from "../crypto/bytes.ts";
import { findAction } from "../modules/find.ts";
import type { ActionFields, ActionName, PreparedAction } from "../modules/list.ts";
import { type Action, actionSchema } from "../modules/module.ts";
import { parseJson, stringifyJson } from "../parsing/json.ts";
import { nonceField, parseFields, randomNonce } from "../parsing/schema.ts";
import { type Offer, offerSchema } from "../relay/sponsorship.ts";

type Request<Name extends ActionName> = ActionFields<Name> & { from: string };

/** Draws the nonce that a relayer would otherwise draw, so that both sides build the same. */
export function withNonce<Name extends ActionName>(chain: Chain, name: Name, fields: Request<Name>): Request<Name> {
  const isDrawn = findAction(chain, name).input(chain.address).nonce === nonceField;
  return isDrawn && (fields as { nonce?: unknown }).nonce === undefined
    ? Object.assign({}, fields, { nonce: randomNonce() })
    : fields;
}

/** What two tries at one action have in common. */
export function withoutDrawnNonce(chain: Chain, name: string, fields: object): object {
  const { request } = readRequest(chain, name, fields);
  return (fields as { nonce?: unknown }).nonce === undefined ? { ...request, nonce: undefined } : request;
}

/**
 * Throws `unexpected_transaction` unless `prepared` is what these fields build. Of the answer, only the gas or compute
 * limits, a priority fee up to the node's own and the blockhashes are the relayer's. An action that takes a `nonce` must have been given one.
 */
export async function checkPrepared<Name extends ActionName>(
  chain: Chain,
  name: Name,
  fields: Request<Name>,
  prepared: { transactions: PreparedTransaction[] },
): Promise<PreparedAction<Name>> {
  const { action, request } = readRequest(chain, name, fields);
  const given = preparedSchema.array().safeParse(prepared.transactions).data;
  if (!given) throw unexpected("its answer is not a list of transactions");
  function pair<Step>(steps: Step[]): [PreparedTransaction, Step][] {
    if (steps.length === given?.length) return given.map((transaction, i) => [transaction, steps[i] as Step]);
    throw unexpected(`it has ${given?.length} transactions, and ${name} takes ${steps.length}`);
  }
  const transactions = await chain.match<Promise<PreparedTransaction[]>>({
    evm: async (evm) => pair(await action.evm(evm, request)).map((both) => matchEvm(evm, ...both)),
    solana: async (solana) =>
      Promise.all(pair(await action.solana(solana, request)).map((both) => matchSolana(solana, request.from, ...both))),
  });
  return { transactions, ...(await action.result?.of(request, chain)) } as PreparedAction<Name>;
}

/**
 * The same for what a relayer offers to pay for.
 * @param nonce On EVM it takes the place of the relayer's.
 */
export async function checkOffer<Name extends ActionName>(
  chain: Chain,
  name: Name,
  fields: Request<Name>,
  offer: Offer,
  nonce: Hex = randomNonce(),
): Promise<Offer> {
  const { action, request } = readRequest(chain, name, fields);
  const [given, { sponsorable }] = [offerSchema.safeParse(offer).data, action];
  if (!given || !sponsorable || sponsorable.by !== "signature")
    throw unexpected(`it is not an offer to pay for ${name}`);
  return chain.match<Promise<Offer>>({
    async evm(evm) {
      const [call, steps] = await Promise.all([sponsorable.evm(evm, request), action.evm(evm, request)]);
      return matchEvmOffer(evm, { signer: request.from, nonce }, given, call, steps[0]?.summary ?? name);
    },
    async solana(solana) {
      const payer = payerOf(given);
      // The relayer sets the priority fee, so it must not be the signer who pays it.
      if (payer === request.from) throw unexpected("the signer would pay its fee");
      const [step, ...rest] = await action.solana(solana, { ...request, payer });
      if (!step || rest.length > 0) throw unexpected(`${name} does not take one transaction`);
      return matchSolanaOffer(payer, given, step);
    },
  });
}

export function readRequest(chain: Chain, name: string, fields: object): { action: Action; request: { from: string } } {
  const action = findAction(chain, name);
  const { smartAccount: _, ...request } = readAsSent(actionSchema(action, chain.address), fields);
  return { action, request };
}

/** As the relayer reads them, after their trip as JSON. */
export function readAsSent<T>(schema: z.ZodType<T>, fields: object): T {
  return parseFields(schema, parseJson(stringifyJson(withHex(fields))));
}
