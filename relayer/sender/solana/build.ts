// A sponsored action's transaction, and the most that it can cost its fee key.

import { ComputeBudgetProgram, type TransactionInstruction, type VersionedTransaction } from "@solana/web3.js";
import { z } from "zod";
import type { SolanaChain, SolanaStep } from "../../../sdk/chains/solana/chain.ts";
import { LAMPORTS_PER_SIGNATURE, rentOf } from "../../../sdk/chains/solana/prepare.ts";
import { priorityFee, recentPrice } from "../../../sdk/chains/solana/priority.ts";
import type { Hex } from "../../../sdk/crypto/bytes.ts";
import { type ErrorBody, failure } from "../../../sdk/errors.ts";
import { findAction } from "../../../sdk/modules/find.ts";
import type { Action } from "../../../sdk/modules/module.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import type { Batching } from "../batch/batchable.ts";
import type { AtRisk } from "../reverts.ts";
import { type PaidStep, withPurse } from "./purse.ts";

/** What a job gives a Solana fee key. */
export type SolanaPayload = Batching &
  AtRisk & {
    /** In lamports, at the most. */
    cost: string;
  } & (
    | ActionPayload
    | { batch: SolanaBatch }
    /** The user's signature fixes its bytes, so it cannot be built again. */
    | { cosigned: Lifetime & { transaction: string } }
  );

export interface ActionPayload {
  action: string;
  fields: object;
}

export interface SolanaBatch {
  keyId: Hex;
  records: object[];
  /** The transactions of its upload, and how many transactions have landed. */
  parts: number;
  step: number;
  /** In lamports so far, with its buffer's rent. */
  spent: string;
  /** Why it ends, once its buffer is closed. */
  failure?: ErrorBody;
}

export interface Lifetime {
  /** It cannot land in this slot or before it, or past this height. */
  slot: number;
  lastValidBlockHeight: number;
}

export async function onlyStep(
  chain: SolanaChain,
  action: Action,
  request: { from: string; payer?: string },
): Promise<SolanaStep> {
  const [step, ...rest] = await action.solana(chain, { payer: request.from, ...request });
  if (step && rest.length === 0) return step;
  throw failure(
    "too_large",
    `this takes ${rest.length + 1} transactions on Solana, and the relayer pays only for what takes one`,
  );
}

export function lossCapOf({ sponsorable }: Action): bigint | undefined {
  return sponsorable && sponsorable.by === "proof" ? sponsorable.maxLamports : undefined;
}

/** Of an action that a proof authorises. @param feeKeys The first pays. */
export async function paidStep(
  chain: SolanaChain,
  action: Action,
  fields: object,
  feeKeys: [string, ...string[]],
): Promise<PaidStep> {
  // An app's action has no cap once it is off the list, and would get the fee key's own signature.
  if (!action.sponsorable) throw failure("sponsoring_disabled", "this action is not sponsored");
  const [maxLamports, build] = [lossCapOf(action), (from: string) => onlyStep(chain, action, { ...fields, from })];
  return maxLamports === undefined ? { step: await build(feeKeys[0]) } : withPurse(chain, feeKeys, maxLamports, build);
}

export async function actionStep(chain: SolanaChain, feeKey: string, payload: ActionPayload): Promise<PaidStep> {
  const action = findAction(chain, payload.action);
  return paidStep(chain, action, parseFields(z.object(action.input(chain.address)), payload.fields), [feeKey]);
}

/** Rent counts even for an account that is there now: its owner can close it, keep the rent, and have it made again. */
export async function mostCost(
  chain: SolanaChain,
  { creates = [] }: Pick<SolanaStep, "creates">,
  signatures: number,
  units: number,
  price: bigint,
): Promise<bigint> {
  return LAMPORTS_PER_SIGNATURE * BigInt(signatures) + priorityFee(units, price) + (await rentOf(chain, creates));
}

/** Of one that `prepare` built, whose first instruction sets the compute limit. */
export function feeOf({ signatures, message }: VersionedTransaction, price: bigint): bigint {
  const units = Buffer.from(message.compiledInstructions[0]?.data ?? []).readUInt32LE(1);
  return LAMPORTS_PER_SIGNATURE * BigInt(signatures.length) + priorityFee(units, price);
}

/** What lately landed on these accounts, and at least `floor`, under the cap. */
export async function pricing(
  chain: SolanaChain,
  { instructions }: SolanaStep,
  cap: bigint,
  floor = 0n,
): Promise<{ price: bigint; instruction: TransactionInstruction }> {
  const usual = await recentPrice(chain, instructions);
  const wanted = usual > floor ? usual : floor;
  const price = wanted < cap ? wanted : cap;
  return { price, instruction: ComputeBudgetProgram.setComputeUnitPrice({ microLamports: price }) };
}
