import { createHash } from "node:crypto";
import { getAddress } from "ethers";
import { openDatabase } from "../../relayer/database/open.ts";
import type { FoundEvent } from "../../relayer/indexer/source.ts";
import { IndexStore } from "../../relayer/indexer/store.ts";
import { projections } from "../../relayer/modules.ts";
import type { Manifest } from "../../sdk/deployment/manifest.ts";

const BATCH = 2000;
/** Each owner's events, in turn. Every owner does the first before any does the second, so its rows lie far apart. */
const STORY = "Deposited Locked Transferred Unlocked Deposited Locked Settled Withdrawn Deposited Withdrawn".split(" ");
export const EVENTS_PER_VAULT = STORY.length;

const digest = (text: string): string => `0x${createHash("sha256").update(text).digest("hex")}`;

/** Stores made-up events as the indexer would, through every projection, and gives the owners. */
export async function seedVaults(url: string, manifest: Manifest, vaults: number): Promise<string[]> {
  const owners = Array.from({ length: vaults }, (_, i) => getAddress(digest(`owner ${i}`).slice(0, 42)));
  const eventAt = (i: number): FoundEvent => {
    const name = STORY[Math.floor(i / vaults)] as string;
    const [owner, other] = [owners[i % vaults], owners[(i + 1) % vaults]];
    const fields = {
      owner,
      token: manifest.tokens[0]?.address,
      amount: name === "Deposited" ? "1000000000" : "25000000",
      ...(/Transferred|Withdrawn|Settled/.test(name) && { to: other }),
      ...(/Transferred|Withdrawn/.test(name) && { actor: owner }),
      ...(/ocked|Settled/.test(name) && { operator: owners[0], lockId: digest(`lock ${owner}`) }),
    };
    return { module: "vault", name, fields, block: 0, hash: digest(`event ${i}`), index: 0, time: 1_800_000_000 + i };
  };

  const database = await openDatabase({ url });
  try {
    const store = new IndexStore(database, manifest, projections);
    await store.open();
    const count = vaults * EVENTS_PER_VAULT;
    for (let start = 0; start < count; start += BATCH) {
      const events = Array.from({ length: Math.min(BATCH, count - start) }, (_, i) => eventAt(start + i));
      await store.withLock((sql) => store.events.append(sql, events));
    }
    // What autovacuum would do soon after, and otherwise in the middle of the measurement.
    await database.query("vacuum analyze");
    return owners;
  } finally {
    await database.close();
  }
}
