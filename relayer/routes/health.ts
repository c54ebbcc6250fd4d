import { z } from "zod";
import type { Route } from "../http/route.ts";
import type { Network, Networks } from "../network.ts";

const partSchema = z.object({
  status: z.enum(["ok", "down"]),
  head: z.int().optional(),
  reason: z.string().optional(),
});
const healthSchema = z.object({ status: z.enum(["ok", "down"]), networks: z.record(z.string(), partSchema) });
type Health = z.infer<typeof healthSchema>;

export function healthRoute(networks: Networks): Route {
  return {
    method: "get",
    path: "/health",
    operationId: "health",
    tag: "relayer",
    summary: "The state of each part. The status is 503 if one is down",
    output: healthSchema,
    async handle(): Promise<Health> {
      const parts = await Promise.all(
        [...networks].map(async ([name, network]) => [name, await check(network)] as const),
      );
      return {
        status: parts.every(([, part]) => part.status === "ok") ? "ok" : "down",
        networks: Object.fromEntries(parts),
      };
    },
    statusOf: (health) => ((health as Health).status === "ok" ? 200 : 503),
  };
}

async function check({ chain }: Network): Promise<z.infer<typeof partSchema>> {
  try {
    return { status: "ok", head: await chain.head() };
  } catch {
    return { status: "down", reason: "its node does not answer" };
  }
}
