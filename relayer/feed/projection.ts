import type { IndexedEvent, Projection } from "../indexer/projection.ts";
import { type Notice, publish } from "./log.ts";

const ADDRESS = /^(0x[\da-fA-F]{40}|[1-9A-HJ-NP-Za-km-z]{32,44})$/;

export const feedProjection: Projection = {
  apply: (sql, _network, events) => publish(sql, events.map(notice("event"))),
  undo: (sql, _network, events) => publish(sql, events.map(notice("undone"))),
  async clear(sql, network) {
    // Any cursor that could still reach the deleted entries comes to the reset next.
    await sql.query("delete from feed where network = $1", [network]);
    await publish(sql, [{ network, module: null, addresses: [], message: { type: "reset", reason: "reindex" } }]);
  },
};

function notice(type: string): (event: IndexedEvent) => Notice {
  return ({ network, module, name, fields, hash, index, block, time }) => ({
    network,
    module,
    addresses: addressesIn(fields),
    message: { type, name, fields, hash, index, block, time },
  });
}

/** By their shape, so that a new module need declare nothing. */
function addressesIn(value: unknown): string[] {
  if (typeof value === "string") return ADDRESS.test(value) ? [value] : [];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(addressesIn) : [];
}
