import { z } from "zod";
import { failure } from "../../sdk/errors.ts";
import { stringifyJson } from "../../sdk/json.ts";
import { type Action, type AddressSchema, anyAddress } from "../../sdk/module.ts";
import { actions } from "../../sdk/modules.ts";
import { type Job, jobSchema } from "../../sdk/relay/jobs.ts";
import { evmAuthorizationSchema, offerSchema, solanaAuthorizationSchema } from "../../sdk/relay/sponsorship.ts";
import { parseFields } from "../../sdk/schema.ts";
import { camelCase } from "../../sdk/spelling.ts";
import { type Caller, walletId } from "../access/caller.ts";
import type { RelayerContext } from "../context.ts";
import type { Sql } from "../database/database.ts";
import type { Route, RouteRequest } from "../http/route.ts";
import type { Budget } from "../jobs/budgets.ts";
import { acceptJob } from "../jobs/intake.ts";
import { findNetwork } from "../network.ts";
import { relayQueue } from "../sender/book.ts";
import type { SenderConfig } from "../settings/network.ts";
import { evmSponsor } from "./evm.ts";
import { solanaSponsor } from "./solana.ts";
import type { Authorised, Fields, Sponsor } from "./sponsor.ts";

/** A request is stored until its job ends. */
const MAX_REQUEST_BYTES = 16_384;

const anyAuthorization = z.union([evmAuthorizationSchema, solanaAuthorizationSchema]);
const signedFields = (action: Action, address: AddressSchema) =>
  z.strictObject({ from: address.describe("Who signs: the owner, or a session key"), ...action.input(address) });

/** A route for each action that may be sponsored, and one more to prepare those that a signature authorises. */
export function relayRoutes(context: RelayerContext): Route[] {
  function sponsoring({ params, caller }: RouteRequest) {
    const { chain, manifest, sender: config } = findNetwork(context.networks, `${params.network}`);
    if (!config) throw failure("sponsoring_disabled", `the relayer sponsors nothing on ${manifest.name}`);
    const sponsor = chain.match<Sponsor>({
      evm: (evm) => evmSponsor(evm, config),
      solana: (solana) => solanaSponsor(solana, config, context.database),
    });
    return {
      network: manifest.name,
      chain,
      config,
      sponsor,
      budgets: budgetsOf(caller, manifest.name, config),
    };
  }

  function relay(name: string, action: Action, request: RouteRequest): Promise<Job> {
    const { network, chain, config, sponsor, budgets } = sponsoring(request);
    if (stringifyJson(request.body).length > MAX_REQUEST_BYTES)
      throw failure("too_large", `a sponsored request may have at most ${MAX_REQUEST_BYTES} bytes`);
    let [fields, signer]: [Fields, string | undefined] = [{}, undefined];
    let authorised: Authorised;
    if (action.sponsorable && action.sponsorable.by === "proof") {
      fields = parseFields(z.strictObject(action.input(chain.address)), request.body);
      const { effect, checkNew } = action.sponsorable;
      authorised = {
        effect: effect(fields),
        async check() {
          await checkNew?.(chain, fields);
          return sponsor.byProof(name, action, fields, request.body as object);
        },
      };
    } else {
      const { authorization, ...signed } = parseFields(
        signedFields(action, chain.address).extend({ authorization: z.looseObject({}) }),
        request.body,
      );
      [fields, signer] = [signed, walletId(network, signed.from)];
      authorised = sponsor.bySignature(action, signed, authorization);
    }

    const proposal = {
      name,
      network,
      queue: relayQueue(network),
      maxQueued: config.maxQueued,
      effect: `${network} ${authorised.effect}`,
    };
    return acceptJob(context, request, proposal, async () => {
      const { cost, feeKey, ...costed } = await authorised.check();
      const payload = { ...costed.payload, result: await action.result?.of(fields as never, chain) };
      const assign = (sql: Sql, id: string): Promise<unknown> =>
        sql.query(
          "insert into sends (job, network, fee_key, state) select id, network, $2, payload from jobs where id = $1",
          [id, feeKey],
        );
      return { payload, signer, cost: { budgets, amount: cost }, assign: feeKey ? assign : undefined };
    });
  }

  return [...actions].flatMap(([name, action]): Route[] => {
    if (!action.sponsorable) return [];
    const [path, id] = [`/v1/{network}/relay/${name}`, name.replace("/", "-")];
    const shared = { method: "post", tag: "relay", scope: "relay" } as const;
    const isSigned = action.sponsorable.by === "signature";
    const send: Route = {
      ...shared,
      path,
      operationId: camelCase(`relay-${id}`),
      summary: `The relayer pays, and sends: ${name}`,
      makesJob: true,
      input: isSigned
        ? signedFields(action, anyAddress).extend({ authorization: anyAuthorization })
        : z.strictObject(action.input(anyAddress)),
      output: jobSchema,
      handle: (request) => relay(name, action, request),
    };
    const offer: Route = {
      ...shared,
      path: `${path}/prepare`,
      operationId: camelCase(`prepare-relay-${id}`),
      summary: `What a user signs so that the relayer can pay: ${name}`,
      input: signedFields(action, anyAddress),
      output: offerSchema,
      handle(request) {
        const { sponsor, chain } = sponsoring(request);
        return sponsor.offer(action, parseFields(signedFields(action, chain.address), request.body));
      },
    };
    return isSigned ? [offer, send] : [send];
  });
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
