import { z } from "zod";
import { failure } from "../../sdk/errors.ts";
import { findAction, moduleOf } from "../../sdk/modules/find.ts";
import { modules } from "../../sdk/modules/list.ts";
import { anyAddress } from "../../sdk/modules/module.ts";
import { offeredBy } from "../../sdk/modules/offered.ts";
import { stringifyJson } from "../../sdk/parsing/json.ts";
import { camelCase } from "../../sdk/parsing/spelling.ts";
import { type Job, jobSchema } from "../../sdk/relay/jobs.ts";
import { evmAuthorizationSchema, offerSchema, solanaAuthorizationSchema } from "../../sdk/relay/sponsorship.ts";
import type { RelayerContext } from "../context.ts";
import { SMALL_BODY_BYTES } from "../http/pace.ts";
import type { Route, RouteRequest } from "../http/route.ts";
import { acceptJob } from "../jobs/intake.ts";
import { sponsoring } from "./intake.ts";
import { signedFields } from "./tasks.ts";

/** A request is stored until its job ends. */
const MAX_REQUEST_BYTES = 16_384;

const anyAuthorization = z.union([evmAuthorizationSchema, solanaAuthorizationSchema]);

/** A route for each action that may be sponsored, and one more to prepare those that a signature authorises. */
export function relayRoutes(context: RelayerContext): Route[] {
  async function relay(name: string, request: RouteRequest): Promise<Job> {
    const { chain, proposal, stepsOf } = sponsoring(context, `${request.params.network}`, request.caller);
    if (!findAction(chain, name).sponsorable)
      throw failure("sponsoring_disabled", `${name} is not in its app's sponsor list on ${chain.deployment.name}`);
    const size = stringifyJson(request.body).length;
    if (size > MAX_REQUEST_BYTES)
      throw failure("too_large", `a sponsored request may have at most ${MAX_REQUEST_BYTES} bytes`);
    const { effect, work } = stepsOf(name, request.body as object, size <= SMALL_BODY_BYTES);
    return acceptJob(context, request, proposal(name, await effect()), work);
  }

  const { actions } = offeredBy([...context.networks.values()].map(({ manifest }) => manifest));
  return [...actions].flatMap(([name, action]): Route[] => {
    // An app's action that is not listed has a route only to say so.
    if (!action.sponsorable && Object.hasOwn(modules, moduleOf(name))) return [];
    const [path, id] = [`/v1/{network}/relay/${name}`, name.replace("/", "-")];
    const shared = { method: "post", tag: "relay", scope: "relay" } as const;
    const isSigned = action.sponsorable && action.sponsorable.by === "signature";
    const send: Route = {
      ...shared,
      path,
      operationId: camelCase(`relay-${id}`),
      summary: `The relayer pays, and sends: ${name}`,
      makesJob: true,
      ...(!action.sponsorable && { isUnlisted: true }),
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
      handle({ params, body, caller }) {
        const { stepsOf } = sponsoring(context, `${params.network}`, caller);
        return stepsOf(name, body as object, stringifyJson(body).length <= SMALL_BODY_BYTES).offer();
      },
    };
    return isSigned ? [offer, send] : [send];
  });
}
