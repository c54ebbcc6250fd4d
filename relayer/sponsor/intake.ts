// From a request to a job for a fee key.

import { z } from "zod";
import type { Chain } from "../../sdk/chains/chain.ts";
import { failure } from "../../sdk/errors.ts";
import { findAction } from "../../sdk/modules/find.ts";
import type { ActionName } from "../../sdk/modules/list.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import type { Caller } from "../access/caller.ts";
import type { RelayerContext } from "../context.ts";
import type { Budget } from "../jobs/budgets.ts";
import type { Proposal, Work } from "../jobs/intake.ts";
import { findNetwork } from "../network.ts";
import type { Batchable } from "../sender/batch/batchable.ts";
import { relayQueue } from "../sender/book.ts";
import type { SenderConfig } from "../settings/network.ts";
import { evmSponsor } from "./evm.ts";
import { solanaSponsor } from "./solana.ts";
import type { Sponsor } from "./sponsor.ts";

export interface Sponsoring {
  chain: Chain;
  sponsor: Sponsor;
  budgets: Budget[];
  /** @param effect Without one, the caller must see to it that the job is not made twice. */
  proposal(name: string, effect?: string): Proposal;
  /** Builds and simulates an action that a proof authorises. @param raw Its fields, as JSON spells them. */
  byProof(name: ActionName, raw: object): Promise<Work>;
}

/** Throws unless the relayer pays for this caller on this network. */
export function sponsoring(context: RelayerContext, network: string, caller: Caller): Sponsoring {
  const { chain, sender: config } = findNetwork(context.networks, network);
  if (!config) throw failure("sponsoring_disabled", `the relayer sponsors nothing on ${network}`);
  const sponsor = chain.match<Sponsor>({
    evm: (evm) => evmSponsor(evm, config),
    solana: (solana) => solanaSponsor(solana, config, context.database),
  });
  const budgets = budgetsOf(caller, network, config);
  return {
    chain,
    sponsor,
    budgets,
    proposal: (name, effect) => ({
      name,
      network,
      queue: relayQueue(network),
      maxQueued: config.maxQueued,
      effect: effect && `${network} ${effect}`,
    }),
    async byProof(name, raw) {
      const action = findAction(chain, name);
      const fields = parseFields(z.strictObject(action.input(chain.address)), raw);
      const { cost, payload } = await sponsor.byProof(name, action, fields, raw);
      const { sponsorable } = action;
      const keyId = sponsorable && sponsorable.by === "proof" ? sponsorable.batchKey?.(fields) : undefined;
      const batchable: Batchable | undefined = keyId && { keyId, record: raw };
      return {
        payload: { ...payload, batchable, result: await action.result?.of(fields as never, chain) },
        batchKey: batchable?.keyId,
        cost: { budgets, amount: cost },
      };
    },
  };
}

/** Every budget that this caller's jobs count against, its own first. */
function budgetsOf(
  { id, kind, budgets }: Caller,
  network: string,
  { dailyBudget, walletBudget }: SenderConfig,
): Budget[] {
  const total = { id: "all", whose: "the relayer's", perDay: dailyBudget };
  if (kind === "anonymous") return [total];
  if (kind === "key" && budgets && Object.hasOwn(budgets, network))
    return [{ id, whose: "this API key's", perDay: BigInt(budgets[network] as string) }, total];
  if (kind === "wallet" && walletBudget)
    return [
      { id, whose: "this wallet's", perDay: walletBudget.each },
      { id: "wallets", whose: "the wallets'", perDay: walletBudget.all },
      total,
    ];
  throw failure("budget_exceeded", `this ${kind === "key" ? "API key" : "wallet"} has no budget on ${network}`);
}
