/** Where each module's compiled code is, from the package's folder. */
export const MODULE_CODE = {
  verifier: { contract: "contracts/verifier/Verifier", program: "programs/bin/verifier.so" },
  vault: { contract: "contracts/vault/Vault", program: "programs/bin/vault.so" },
  credential: { contract: "contracts/credential/Credential", program: "programs/bin/credential.so" },
  orderbook: { contract: "contracts/orderbook/Orderbook", program: "programs/bin/orderbook.so" },
  "state-root": { contract: "contracts/state-root/StateRoot", program: "programs/bin/state_root.so" },
  rollup: { contract: "contracts/rollup/Rollup", program: "programs/bin/rollup.so" },
} as const;
