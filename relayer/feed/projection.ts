import type { IndexedEvent, Projection } from "../indexer/projection.ts";
import { addressesIn } from "./addresses.ts";
import { type Notice, publish } from "./log.ts";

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
