import { z } from "zod";
import { faucetSchema, listOf, type NetworkInfo, networkSchema } from "../../sdk/client/api.ts";
import { explorerOf } from "../../sdk/deployment/explorers.ts";
import { deploymentSchema } from "../../sdk/deployment/manifest.ts";
import { failure } from "../../sdk/errors.ts";
import { anyAddress } from "../../sdk/modules/module.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import type { Context } from "../context.ts";
import { limitRate } from "../http/rate-limit.ts";
import type { Route } from "../http/route.ts";
import { findNetwork, type Network } from "../network.ts";

export function networkRoutes({ networks, database: sql }: Context): Route[] {
  const faucetLimits = new Map(
    [...networks].map(([name, { faucet }]) => [
      name,
      faucet && limitRate({ limit: faucet.perHour, what: "faucet requests", network: name, per: "hour", sql }),
    ]),
  );
  return [
    {
      method: "get",
      path: "/v1/networks",
      operationId: "listNetworks",
      tag: "relayer",
      summary: "The networks, with their contracts and tokens",
      output: listOf(networkSchema),
      handle: () => ({ items: [...networks.values()].map(describe), nextCursor: null }),
    },
    {
      method: "post",
      path: "/v1/{network}/faucet",
      operationId: "faucet",
      tag: "relayer",
      summary: "Fund an address for testing. Answers once the funds are confirmed",
      input: z.strictObject({ address: anyAddress }),
      output: faucetSchema,
      guard(request, response, next) {
        const limit = faucetLimits.get(`${request.params.network}`);
        return limit ? limit(request, response, next) : next();
      },
      handle({ params, body }) {
        const { chain, faucet, manifest } = findNetwork(networks, `${params.network}`);
        if (!faucet) throw failure("faucet_disabled", `${manifest.name} has no faucet`);
        return faucet.fund(parseFields(z.strictObject({ address: chain.address }), body).address);
      },
    },
  ];
}

function describe({ manifest, publicRpcUrl, explorerUrl, faucet, sender }: Network): NetworkInfo {
  return {
    ...deploymentSchema.parse(manifest),
    rpcUrl: publicRpcUrl,
    explorerUrl: explorerOf({ chainId: manifest.chainId, explorerUrl }),
    faucet: faucet !== undefined,
    relay: sender !== undefined,
  };
}
