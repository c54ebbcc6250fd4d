import { z } from "zod";
import { eventPageSchema } from "../../sdk/client/events.ts";
import { cursorField, limitField } from "../../sdk/client/paging.ts";
import { within } from "../../sdk/errors.ts";
import { listField, parseFields } from "../../sdk/parsing/schema.ts";
import type { Context } from "../context.ts";
import type { Route } from "../http/route.ts";
import { findNetwork } from "../network.ts";
import { eventTypesOf } from "./catalogue.ts";
import { checkModule, readEventFilter, splitFields } from "./filter.ts";
import { CURSOR, EventList, staleCursor } from "./list.ts";

const input = z.strictObject({
  module: listField("Only these modules or apps", (name) => name).optional(),
  name: listField("Only these events", (name) => name).optional(),
  cursor: cursorField(new RegExp(`^${CURSOR}$`)).describe("A `nextCursor`, or an item's `cursor`"),
  limit: limitField,
});

export function eventsRoute({ networks, database }: Context): Route {
  return {
    method: "get",
    path: "/v1/{network}/events",
    operationId: "listEvents",
    tag: "events",
    summary: "Indexed events, oldest first. Any other parameter, or `fields.NAME`, is a value that a field must have",
    input,
    output: eventPageSchema,
    async handle({ params, query }) {
      const { chain, manifest } = findNetwork(networks, `${params.network}`);
      const { own, fields } = splitFields(query, Object.keys(input.shape));
      const { cursor, limit, ...names } = parseFields(input, own);
      const isDeployed = (module: string): boolean => manifest.contracts[module] !== undefined;
      const deployed = Object.keys(chain.modules).filter(isDeployed);
      for (const name of names.module ?? []) within("module", () => checkModule(deployed, name));
      const types = eventTypesOf(chain).filter(({ module }) => isDeployed(module));
      const list = new EventList(database, manifest, readEventFilter(types, names, fields));

      const { block: indexedTo, missingBefore } = await list.reach();
      const page = await list.page(cursor, limit);
      if (!page) throw staleCursor();
      const items = page.events.map((event) => {
        const { module, name, fields, hash, index, block, time } = event;
        return { module, name, fields, hash, index, block, time, cursor: list.cursorOf(event) };
      });
      return { items, nextCursor: page.nextCursor, indexedTo, missingBefore };
    },
  };
}
