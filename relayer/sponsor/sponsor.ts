import type { Action } from "../../sdk/modules/module.ts";
import type { Offer } from "../../sdk/relay/sponsorship.ts";

/** A request's fields, parsed. `from` is there where a signature authorises the action. */
export type Fields = Record<string, unknown>;

export interface Costed {
  payload: object;
  /** In wei or lamports, at the most. */
  cost: bigint;
  /** If it fails on chain, where that is less. */
  revertCost?: bigint;
  /** The fee key that the user's signature names. */
  feeKey?: string;
}

/** A request that names its effect at once, and is built and simulated only if it is new. */
export interface Authorised {
  effect: string;
  check(): Promise<Costed>;
}

/** One chain's way of turning a request into work for a fee key. It builds every call itself, from a listed action. */
export interface Sponsor {
  /** @param raw The fields as JSON spells them, for a fee key that builds the transaction itself. */
  byProof(name: string, action: Action, fields: Fields, raw: object): Promise<Costed>;
  offer(action: Action, request: Fields & { from: string }): Promise<Offer>;
  bySignature(action: Action, request: Fields & { from: string }, authorization: unknown): Authorised;
}
