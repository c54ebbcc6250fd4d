import type { Steps } from "../chains/chain.ts";
import { erc20 } from "./erc20.ts";
import { associatedAddress, createAssociated, mintTo, TOKEN_PROGRAM } from "./spl.ts";

/** @param minter The test token's owner, or its mint authority. */
export function mintTestToken(token: string, minter: string, to: string, amount: bigint): Steps {
  const summary = `Mint ${amount} base units of the test token for ${to}`;
  const mint = { address: token, program: TOKEN_PROGRAM };
  return {
    evm: async () => [{ to: token, data: erc20.encodeFunctionData("mint", [to, amount]), summary }],
    solana: async () => [
      {
        instructions: [createAssociated(mint, to, minter), mintTo(mint, associatedAddress(mint, to), minter, amount)],
        summary,
      },
    ],
  };
}
