import { z } from "zod";
import { cursorField } from "../../sdk/client/paging.ts";
import { failure, within } from "../../sdk/errors.ts";
import { integerField, parseFields } from "../../sdk/parsing/schema.ts";
import { checkTrees } from "../../sdk/trees/check.ts";
import { checkBy, findTree, type LeafPage, leafPageSchema, MAX_LEAVES_A_PAGE } from "../../sdk/trees/declared.ts";
import type { Context } from "../context.ts";
import { eventTypesOf } from "../events/catalogue.ts";
import { fieldsOf, readEventFilter } from "../events/filter.ts";
import { CURSOR, EventList, staleCursor } from "../events/list.ts";
import type { Route } from "../http/route.ts";
import { startOfApp } from "../indexer/origin.ts";
import { findNetwork } from "../network.ts";
import { offThread } from "../workers/run.ts";
import { Forest } from "./forest.ts";
import type { Leaves } from "./leaves.ts";
import { rootsTask } from "./root.ts";

const DEFAULT_LEAVES = 1000;

const querySchema = z.strictObject({
  by: z.string().optional().describe("Where the app has several such trees: the value that tells this one apart"),
  cursor: cursorField(new RegExp(`^\\d{1,7}_${CURSOR}$`)),
  limit: integerField(`Leaves in a page; by default, ${DEFAULT_LEAVES}`, 1, MAX_LEAVES_A_PAGE).default(DEFAULT_LEAVES),
});

export function treeRoute(context: Context): Route {
  const [{ networks, database }, forest] = [context, new Forest()];
  for (const { manifest } of networks.values())
    for (const [name, app] of Object.entries(manifest.apps ?? {}))
      within(`${manifest.name}: apps.${name}`, () => checkTrees(name, app));
  return {
    method: "get",
    path: "/v1/{network}/{app}/trees/{tree}",
    operationId: "getTree",
    tag: "events",
    summary: "The leaves of a Merkle tree that an app declares, in their order, and its root",
    input: querySchema.extend({ app: z.string(), tree: z.string() }),
    output: leafPageSchema,
    async handle({ params, query, caller }): Promise<LeafPage> {
      const { chain, manifest } = findNetwork(networks, `${params.network}`);
      const [app, name] = [`${params.app}`, `${params.app}/${params.tree}`];
      const [tree, { by, cursor, limit }] = [findTree(manifest, name), parseFields(querySchema, query)];
      checkBy(tree, by);
      const names = { module: [app], name: tree.events.map(({ event }) => event) };
      const wanted = readEventFilter(
        eventTypesOf(chain),
        names,
        new Map(tree.by === undefined ? [] : [[tree.by, [by]]]),
      );
      const values = fieldsOf(wanted.filter).flatMap(([, it]) => it);
      if (values.length > 1) throw failure("invalid_request", "by: expected one value");

      const events = new EventList(database, manifest, wanted);
      const { block: indexedTo, missingBefore } = await events.reach();
      if ((missingBefore ?? 0) > startOfApp(manifest, app))
        throw failure(
          "invalid_tree",
          `${name} may lack leaves: the relayer's node had pruned its history before ${missingBefore}`,
        );
      const { root, ...page } = await forest.with(
        `${manifest.name} ${name} ${values}`,
        tree,
        events,
        async (leaves) => {
          if (leaves.fault) throw failure("invalid_tree", `${name} cannot be built: ${leaves.fault}`);
          const start = cursor === undefined ? 0 : await startAt(cursor, leaves, events);
          const [end, size] = [start + limit, leaves.all.length];
          const nextCursor = end < size ? `${end}_${leaves.cursor}` : null;
          // It waits behind its caller's other work, so it is not awaited in the tree's turn, which all callers share.
          const root = leaves.root((lists) => offThread(context, caller, rootsTask, lists));
          return { items: leaves.all.slice(start, end), nextCursor, start, size, root };
        },
      );
      return { ...page, root: await root, indexedTo, missingBefore };
    },
  };
}

/** A cursor holds for as long as leaves are only appended. */
async function startAt(cursor: string, { rewrittenAt }: Leaves, events: EventList): Promise<number> {
  const [start, lastEvent] = cursor.split("_") as [string, string];
  const [then, rewrite] = [await events.find(lastEvent), rewrittenAt && (await events.find(rewrittenAt))];
  if (!then || (rewrittenAt && (!rewrite || rewrite.id > then.id))) throw staleCursor();
  return Number(start);
}
