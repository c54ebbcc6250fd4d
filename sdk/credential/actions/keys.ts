import { defineAction } from "../../modules/module.ts";
import { issuerAddress } from "../accounts.ts";
import { issuerKeyIdField } from "../fields.ts";
import { didField, ed25519KeyOf } from "../keys.ts";
import { endingPasses, registryStep } from "../registry.ts";
import { solanaStep } from "../step.ts";

const adding = (keyId: string, did: string): string => `Let the key ${keyId}, with ${did}, sign credentials as you`;
const retiring = (keyId: string): string =>
  `Retire the key ${keyId}: its passes end, and no credential that it signed will count as yours`;

export const addKey = defineAction({
  description: "Let a key sign credentials as `from`. To rotate, add the new key, and later retire the old",
  input: () => ({ keyId: issuerKeyIdField, did: didField.describe("The same key's Ed25519 half, as a did:key") }),
  sponsorable: false,

  evm: async (chain, { keyId, did }) => [
    ...endingPasses(chain, keyId),
    ...registryStep(chain, adding(keyId, did), "addKey", keyId, ed25519KeyOf(did)),
  ],

  solana: async (chain, { from, keyId, did }) =>
    solanaStep(chain, adding(keyId, did), [
      "addKey",
      { issuer: from, issuerRecord: issuerAddress(chain, from) },
      { keyId, publicKey: ed25519KeyOf(did) },
    ]),
});

export const retireKey = defineAction({
  description: "Stop accepting every credential that a key signed as `from`, and end its passes",
  input: () => ({ keyId: issuerKeyIdField }),
  sponsorable: false,

  evm: async (chain, { keyId }) => [
    ...registryStep(chain, retiring(keyId), "retireKey", keyId),
    ...endingPasses(chain, keyId),
  ],

  solana: async (chain, { from, keyId }) =>
    solanaStep(chain, retiring(keyId), [
      "retireKey",
      { issuer: from, issuerRecord: issuerAddress(chain, from) },
      { keyId },
    ]),
});
