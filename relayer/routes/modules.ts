import { z } from "zod";
import { preparedSchema } from "../../sdk/chains/transactions.ts";
import { actionSchema, anyAddress } from "../../sdk/module.ts";
import { type ActionName, actions, type ReadName, reads } from "../../sdk/modules.ts";
import { prepareAction, runRead } from "../../sdk/perform.ts";
import { camelCase } from "../../sdk/spelling.ts";
import type { Route } from "../http/route.ts";
import { findNetwork, type Networks } from "../network.ts";

const moduleOf = (name: string): string => name.slice(0, name.indexOf("/"));

/** A route for each action and read of each module. Both parse their own fields, so those go in unchecked. */
export function moduleRoutes(networks: Networks): Route[] {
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
      handle: ({ params, body }) =>
        prepareAction(findNetwork(networks, `${params.network}`).chain, name as ActionName, body as never),
    }),
  );
  const readRoutes = [...reads].map(
    ([name, read]): Route => ({
      method: "get",
      path: `/v1/{network}/${moduleOf(name)}/${read.path}`,
      operationId: camelCase(`get-${name.replace("/", "-")}`),
      tag: moduleOf(name),
      summary: read.description,
      input: z.object(read.input(anyAddress)),
      output: read.output,
      handle: ({ params: { network, ...inPath }, query }) =>
        runRead(findNetwork(networks, `${network}`).chain, name as ReadName, { ...query, ...inPath } as never),
    }),
  );
  return [...prepareRoutes, ...readRoutes];
}
