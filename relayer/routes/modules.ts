import { z } from "zod";
import { preparedSchema } from "../../sdk/chains/transactions.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { checkFamily, findRead, moduleOf } from "../../sdk/modules/find.ts";
import { actionSchema, anyAddress, type Read } from "../../sdk/modules/module.ts";
import { offeredBy } from "../../sdk/modules/offered.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { camelCase } from "../../sdk/parsing/spelling.ts";
import type { Caller } from "../access/caller.ts";
import type { Context } from "../context.ts";
import type { Sql } from "../database/database.ts";
import { SMALL_BODY_BYTES } from "../http/pace.ts";
import type { Route } from "../http/route.ts";
import type { Answers } from "../indexer/answer.ts";
import { findNetwork, type Network } from "../network.ts";
import { offThread } from "../workers/run.ts";
import { isLight, prepareTask, readTask } from "./module-tasks.ts";

/** A route for each action and read of each module. Both parse their own fields, so those go in unchecked. */
export function moduleRoutes(context: Context, answers: Answers): Route[] {
  const { networks, database } = context;
  const { actions, reads } = offeredBy([...networks.values()].map(({ manifest }) => manifest));
  const prepareRoutes = [...actions].map(
    ([name, action]): Route => ({
      method: "post",
      path: `/v1/{network}/tx/${name}`,
      operationId: camelCase(`prepare-${name.replace("/", "-")}`),
      tag: moduleOf(name),
      summary: action.description,
      input: actionSchema(action, anyAddress),
      output: z.object({
        transactions: z.array(preparedSchema).describe("To be signed and sent in order"),
        ...action.result?.shape,
      }),
      takesBytes: true,
      handle({ params, body, caller }) {
        const input = { network: `${params.network}`, name, bytes: body as Uint8Array };
        const isCheap = isLight(name) && input.bytes.length <= SMALL_BODY_BYTES;
        return isCheap ? prepareTask.run(context, input) : offThread(context, caller, prepareTask, input);
      },
    }),
  );
  const readRoutes = [...reads].map(([name, read]): Route => {
    const answer = read.run ? fromNode(name, context) : fromIndex(name, read, database, answers);
    return {
      method: "get",
      path: `/v1/{network}/${moduleOf(name)}/${read.path}`,
      operationId: camelCase(`get-${name.replace("/", "-")}`),
      tag: moduleOf(name),
      summary: read.description,
      input: z.object(read.input(anyAddress)),
      output: read.output,
      handle: ({ params: { network, ...inPath }, query, caller }) =>
        answer(findNetwork(networks, `${network}`), { ...query, ...inPath }, caller),
    };
  });
  return [...prepareRoutes, ...readRoutes];
}

type Answerer = (network: Network, fields: object, caller: Caller) => Promise<unknown>;

function fromNode(name: string, context: Context): Answerer {
  return async ({ chain, manifest }, fields, caller) => {
    const { isDear } = findRead(chain, name);
    const input = { network: manifest.name, name, fields };
    return isDear ? offThread(context, caller, readTask, input) : readTask.run(context, input);
  };
}

function fromIndex(name: string, read: Read, sql: Sql, answers: Answers): Answerer {
  const [answer, module] = [answers[name], moduleOf(name)];
  if (!answer) throw new Error(`neither a node nor the index answers ${name}`);
  // Building a schema takes longer than the query does.
  const schemas = new Map<string, z.ZodType>();
  return ({ chain, manifest, sender }, fields) => {
    checkFamily(chain, module);
    if (manifest.contracts[module] === undefined)
      throw failure("module_not_deployed", `the module ${quote(module)} is not deployed on ${manifest.name}`);
    const schema = schemas.get(manifest.name) ?? z.strictObject(read.input(chain.address));
    schemas.set(manifest.name, schema);
    return answer(sql, manifest.name, parseFields(schema, fields) as never, chain, sender);
  };
}
