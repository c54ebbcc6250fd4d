import type { Hex } from "../../crypto/bytes.ts";
import { defineAction } from "../../modules/module.ts";
import { keyAddress, nameAddress } from "../addresses.ts";
import { keyIdField, nameField, shortId } from "../fields.ts";

const summarise = (name: string, keyId: Hex): string => `Point the name "${name}" at the key ${shortId(keyId)}`;

export const setName = defineAction({
  description: "Claim a free name for a key, or repoint one's own",
  input: () => ({ name: nameField, keyId: keyIdField }),
  sponsorable: false,

  async evm(chain, { name, keyId }) {
    return [{ summary: summarise(name, keyId), ...chain.contract("verifier").call("setName", name, keyId) }];
  },

  async solana(chain, { from, name, keyId }) {
    const accounts = { payer: from, owner: from, storedKey: keyAddress(chain, keyId), entry: nameAddress(chain, name) };
    const instructions = [chain.program("verifier").instruction("setName", accounts, { name, keyId })];
    return [{ summary: summarise(name, keyId), instructions }];
  },
});
