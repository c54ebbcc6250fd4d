import { feedProjection } from "./feed/projection.ts";
import type { Projection } from "./indexer/projection.ts";
import { orderbookProjection } from "./orderbook/projection.ts";
import { rollupProjection } from "./rollup/projection.ts";
import { vaultProjection } from "./vault/projection.ts";

/** Applied in this order, and undone in the reverse. */
export const projections: Projection[] = [feedProjection, vaultProjection, orderbookProjection, rollupProjection];
