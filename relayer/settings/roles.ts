export const ROLES = ["api", "indexer", "sender", "prover"] as const;
export type Role = (typeof ROLES)[number];
