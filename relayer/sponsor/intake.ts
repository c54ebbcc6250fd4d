// From a request to a job for a fee key.

import type { Chain } from "../../sdk/chains/chain.ts";
import { failure } from "../../sdk/errors.ts";
import { moduleOf } from "../../sdk/modules/find.ts";
import type { Offer } from "../../sdk/relay/sponsorship.ts";
import { type Caller, walletId } from "../access/caller.ts";
import type { RelayerContext } from "../context.ts";
import type { Sql } from "../database/database.ts";
import type { Budget } from "../jobs/budgets.ts";
import type { Proposal, Work } from "../jobs/intake.ts";
import { storedParty } from "../jobs/shares.ts";
import { findNetwork } from "../network.ts";
import { isLight } from "../routes/module-tasks.ts";
import { relayQueue } from "../sender/book.ts";
import { checkReverts } from "../sender/reverts.ts";
import type { SenderConfig } from "../settings/network.ts";
import { offThread } from "../workers/run.ts";
import type { Task } from "../workers/task.ts";
import { buildTask, effectTask, offerTask, type Sponsored } from "./tasks.ts";

/** What can be done with one request. */
interface Steps {
  offer(): Promise<Offer>;
  effect(): Promise<string>;
  /** Builds and simulates it. */
  work(): Promise<Work>;
}

export interface Sponsoring {
  chain: Chain;
  /** @param effect Without one, the caller must see to it that the job is not made twice. */
  proposal(name: string, effect?: string): Proposal;
  /** @param raw The action's fields, as JSON spells them. */
  stepsOf(name: string, raw: object, isSmall?: boolean): Steps;
  /** The work of an action that a proof authorises. */
  byProof(name: string, raw: object): Promise<Work>;
}

/** Throws unless the relayer pays for this caller on this network. */
export function sponsoring(context: RelayerContext, network: string, caller: Caller): Sponsoring {
  const { chain, sender: config } = findNetwork(context.networks, network);
  if (!config) throw failure("sponsoring_disabled", `the relayer sponsors nothing on ${network}`);
  const [budgets, terms] = [budgetsOf(caller, network, config), { ...config, feeKeys: [] }];

  function stepsOf(name: string, raw: object, isSmall = false): Steps {
    const request = { network, terms, name, raw };
    const run = async <Result>(task: Task<Sponsored, Result>): Promise<Result> =>
      isSmall && isLight(name) ? task.run(context, request) : offThread(context, caller, task, request);
    return {
      offer: () => run(offerTask),
      effect: () => run(effectTask),
      async work() {
        const module = moduleOf(name);
        if (chain.modules[module]?.isApp)
          await checkReverts(context.database, network, terms, module, storedParty(context.sealer, caller));
        const { payload, cost, feeKey, batchKey, from } = await run(buildTask);
        const assign = (sql: Sql, id: string): Promise<unknown> =>
          sql.query(
            "insert into sends (job, network, fee_key, state) select id, network, $2, payload from jobs where id = $1",
            [id, feeKey],
          );
        const signer = from && walletId(network, from);
        return {
          payload,
          signer,
          batchKey,
          cost: { budgets: [...budgets, ...appBudget(module, terms)], amount: cost },
          assign: feeKey ? assign : undefined,
        };
      },
    };
  }
  return {
    chain,
    proposal: (name, effect) => ({
      name,
      network,
      queue: relayQueue(network),
      maxQueued: config.maxQueued,
      effect: effect && `${network} ${effect}`,
    }),
    stepsOf,
    byProof: (name, raw) => stepsOf(name, raw).work(),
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

function appBudget(app: string, { appBudgets = {} }: SenderConfig): Budget[] {
  return Object.hasOwn(appBudgets, app)
    ? [{ id: `app ${app}`, whose: `${app}'s`, perDay: appBudgets[app] as bigint }]
    : [];
}
