import { z } from "zod";
import { parsedSchema, preparedSchema, statusSchema } from "../../sdk/chains/transactions.ts";
import { parseFields } from "../../sdk/schema.ts";
import type { Route, RouteRequest } from "../http/route.ts";
import { findNetwork, type Network, type Networks } from "../network.ts";

const submitInput = z.strictObject({
  transaction: z.string().trim().describe("Signed: 0x-hex on EVM, base64 on Solana"),
});
const parseInput = z.strictObject({ transaction: z.union([z.string().trim(), preparedSchema]) });

export function transactionRoutes(networks: Networks): Route[] {
  const chainOf = ({ params }: RouteRequest): Network["chain"] => findNetwork(networks, `${params.network}`).chain;
  return [
    {
      method: "post",
      path: "/v1/{network}/tx/submit",
      operationId: "submitTransaction",
      tag: "transactions",
      summary: "Simulate and broadcast a signed transaction. The same bytes again give the same hash",
      input: submitInput,
      output: z.object({ hash: z.string() }),
      handle: async (request) => ({
        hash: await chainOf(request).submit(parseFields(submitInput, request.body).transaction),
      }),
    },
    {
      method: "post",
      path: "/v1/{network}/tx/parse",
      operationId: "parseTransaction",
      tag: "transactions",
      summary: "Say in fields what a transaction would do: signed, unsigned or as prepared",
      input: parseInput,
      output: parsedSchema,
      handle: (request) => chainOf(request).parse(parseFields(parseInput, request.body).transaction),
    },
    {
      method: "get",
      path: "/v1/{network}/tx/{hash}",
      operationId: "getTransaction",
      tag: "transactions",
      summary: "A transaction's status, cost, events and error, read from the chain",
      input: z.object({ hash: z.string() }),
      output: statusSchema,
      handle: (request) => chainOf(request).status(`${request.params.hash}`),
    },
  ];
}
