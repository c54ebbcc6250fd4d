/** Guards whose absence no call to our contracts or programs can show, by the reason. */
export const SPARE: Record<string, string[]> = {
  "A later check refuses the same call, by the same name": [
    "contracts/rollup/Rollup.sol submit: newRoot >= Groth16.FIELD_ORDER",
    "programs/credential/src/check.rs check: answer.disclosed.len() <= MAX_DISCLOSED",
    "programs/orderbook/src/terms.rs check: self.payee.bytes < FIELD_ORDER",
    "programs/rollup/src/tree.rs root_above: *sibling < FIELD_ORDER",
    "programs/verifier/src/batch.rs read: size > 0",
  ],
  "Only a sibling outside the field fails the hash, and that is refused first": [
    "programs/rollup/src/tree.rs hash: status == 0",
  ],
  "The verifier stores a key only under its hash": [
    "contracts/credential/Credential.sol _registeredKey: keccak256(key) != keyId",
  ],
};
