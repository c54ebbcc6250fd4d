import { defineAction } from "../../module.ts";
import { nameAddress } from "../addresses.ts";
import { nameField } from "../fields.ts";

const summarise = (name: string, newOwner: string): string => `Give the name "${name}" to ${newOwner}`;

export const transferName = defineAction({
  description: "Hand a name to another owner",
  input: (address) => ({ name: nameField, newOwner: address.describe("Who may repoint the name from now on") }),
  sponsorable: false,

  async evm(chain, { name, newOwner }) {
    return [{ summary: summarise(name, newOwner), ...chain.contract("verifier").call("transferName", name, newOwner) }];
  },

  async solana(chain, { from, name, newOwner }) {
    const accounts = { owner: from, entry: nameAddress(chain, name) };
    const instructions = [chain.program("verifier").instruction("transferName", accounts, { name, newOwner })];
    return [{ summary: summarise(name, newOwner), instructions }];
  },
});
