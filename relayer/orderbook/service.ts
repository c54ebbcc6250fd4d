import { z } from "zod";
import { listOf } from "../../sdk/client/api.ts";
import type { Route } from "../http/route.ts";
import { Poller } from "../poller.ts";
import type { Service } from "../service.ts";
import { erasePayees, payeeRoutes } from "./payees.ts";

const ERASE_MS = 3_600_000;

export const orderbookService: Service = (context) => {
  const { config, database, log } = context;
  const eraser = new Poller(ERASE_MS);
  eraser.start(
    () => erasePayees(database).then(() => false),
    (error) => log.warn({ err: error }, "old payees could not be erased"),
  );
  const attestors: Route = {
    method: "get",
    path: "/v1/attestors",
    operationId: "listAttestors",
    tag: "orderbook",
    summary: "The attestors that this relayer's operator suggests. Ask each for its id and methods",
    output: listOf(z.object({ url: z.string() })),
    handle: () => ({ items: config.attestors.map((url) => ({ url })), nextCursor: null }),
  };
  return { routes: [...payeeRoutes(context), attestors], stop: () => eraser.stop() };
};
