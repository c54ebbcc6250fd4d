import { PublicKey, SystemProgram } from "@solana/web3.js";
import { formatUnits } from "ethers";
import type { Steps } from "./chain.ts";

/** Sends wei or lamports. */
export function nativeTransfer(from: string, to: string, amount: bigint): Steps {
  return {
    evm: async () => [{ to, data: "0x", value: amount, summary: `Send ${formatUnits(amount, 18)} ETH to ${to}` }],
    solana: async () => {
      const transfer = { fromPubkey: new PublicKey(from), toPubkey: new PublicKey(to), lamports: amount };
      return [
        { instructions: [SystemProgram.transfer(transfer)], summary: `Send ${formatUnits(amount, 9)} SOL to ${to}` },
      ];
    },
  };
}
