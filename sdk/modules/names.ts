/** The type checker holds the lists of the SDK, the relayer and the deployer to these. */
export type ModuleName = "verifier" | "vault" | "credential" | "policy" | "orderbook" | "state-root" | "rollup";
