/**
 * Those that belong to no module. `read` is all that costs the operator little: reads, the WebSocket, the faucet, and
 * users' own transactions.
 */
export const CORE_SCOPES: readonly Scope[] = ["read", "relay", "prove", "webhooks"];

/** One of those, or one that a module declares. */
export type Scope = string;
