/** `read` is all that costs the operator little: reads, the WebSocket, the faucet, and users' own transactions. */
export const SCOPES = [
  "read",
  "relay",
  "prove",
  "webhooks",
  "validate",
  "sequence",
  "issue",
  "verify",
  "policy",
] as const;
export type Scope = (typeof SCOPES)[number];
