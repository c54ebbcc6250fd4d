import { z } from "zod";
import { failure } from "../../sdk/errors.ts";
import { findAction } from "../../sdk/modules/find.ts";
import { type ActionName, actions } from "../../sdk/modules/list.ts";
import { type Action, type AddressSchema, anyAddress } from "../../sdk/modules/module.ts";
import { stringifyJson } from "../../sdk/parsing/json.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { camelCase } from "../../sdk/parsing/spelling.ts";
import { type Job, jobSchema } from "../../sdk/relay/jobs.ts";
import { evmAuthorizationSchema, offerSchema, solanaAuthorizationSchema } from "../../sdk/relay/sponsorship.ts";
import { walletId } from "../access/caller.ts";
import type { RelayerContext } from "../context.ts";
import type { Sql } from "../database/database.ts";
import type { Route, RouteRequest } from "../http/route.ts";
import { acceptJob } from "../jobs/intake.ts";
import { sponsoring } from "./intake.ts";

/** A request is stored until its job ends. */
const MAX_REQUEST_BYTES = 16_384;

const anyAuthorization = z.union([evmAuthorizationSchema, solanaAuthorizationSchema]);
const signedFields = (action: Action, address: AddressSchema) =>
  z.strictObject({ from: address.describe("Who signs: the owner, or a session key"), ...action.input(address) });

/** A route for each action that may be sponsored, and one more to prepare those that a signature authorises. */
export function relayRoutes(context: RelayerContext): Route[] {
  function relay(name: string, request: RouteRequest): Promise<Job> {
    const network = `${request.params.network}`;
    const { chain, sponsor, budgets, proposal, byProof } = sponsoring(context, network, request.caller);
    const action = findAction(chain, name);
    if (stringifyJson(request.body).length > MAX_REQUEST_BYTES)
      throw failure("too_large", `a sponsored request may have at most ${MAX_REQUEST_BYTES} bytes`);
    if (action.sponsorable && action.sponsorable.by === "proof") {
      const fields = parseFields(z.strictObject(action.input(chain.address)), request.body);
      const { effect, checkNew } = action.sponsorable;
      return acceptJob(context, request, proposal(name, effect(fields)), async () => {
        await checkNew?.(chain, fields);
        return byProof(name as ActionName, request.body as object);
      });
    }

    const { authorization, ...signed } = parseFields(
      signedFields(action, chain.address).extend({ authorization: z.looseObject({}) }),
      request.body,
    );
    const authorised = sponsor.bySignature(action, signed, authorization);
    return acceptJob(context, request, proposal(name, authorised.effect), async () => {
      const { cost, feeKey, ...costed } = await authorised.check();
      const payload = { ...costed.payload, result: await action.result?.of(signed as never, chain) };
      const assign = (sql: Sql, id: string): Promise<unknown> =>
        sql.query(
          "insert into sends (job, network, fee_key, state) select id, network, $2, payload from jobs where id = $1",
          [id, feeKey],
        );
      const signer = walletId(network, signed.from);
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
      handle: (request) => relay(name, request),
    };
    const offer: Route = {
      ...shared,
      path: `${path}/prepare`,
      operationId: camelCase(`prepare-relay-${id}`),
      summary: `What a user signs so that the relayer can pay: ${name}`,
      input: signedFields(action, anyAddress),
      output: offerSchema,
      handle(request) {
        const { sponsor, chain } = sponsoring(context, `${request.params.network}`, request.caller);
        return sponsor.offer(findAction(chain, name), parseFields(signedFields(action, chain.address), request.body));
      },
    };
    return isSigned ? [offer, send] : [send];
  });
}
