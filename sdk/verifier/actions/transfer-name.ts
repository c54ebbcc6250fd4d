import { PublicKey } from "@solana/web3.js";
import { defineAction } from "../../modules/module.ts";
import { checkRecipient, describeRecipient, toProgramField } from "../../tokens/recipients.ts";
import { nameAddress } from "../addresses.ts";
import { nameField } from "../fields.ts";

const summarise = (name: string, newOwner: string): string => `Give the name "${name}" to ${newOwner}`;

export const transferName = defineAction({
  description: "Hand a name to another owner",
  input: (address) => ({
    name: nameField,
    newOwner: address.describe("Who may repoint the name from now on"),
    toProgram: toProgramField,
  }),
  sponsorable: false,

  async evm(chain, { name, newOwner }) {
    const summary = summarise(name, await describeRecipient(chain, newOwner));
    return [{ summary, ...chain.contract("verifier").call("transferName", name, newOwner) }];
  },

  async solana(chain, { from, name, newOwner, toProgram }) {
    // The program refuses the zero address, by the same name as the contract.
    const isZero = newOwner === PublicKey.default.toBase58();
    const heir = isZero ? newOwner : await checkRecipient(chain, newOwner, { field: "newOwner", toProgram });
    const accounts = { owner: from, entry: nameAddress(chain, name) };
    const instructions = [chain.program("verifier").instruction("transferName", accounts, { name, newOwner })];
    return [{ summary: summarise(name, heir), instructions }];
  },
});
