import type { VersionedTransaction } from "@solana/web3.js";
import { getBytes, hexlify, Transaction, type TransactionLike } from "ethers";
import type { Chain, Wallet } from "../../sdk/chains/chain.ts";
import type { EvmChain } from "../../sdk/chains/evm/chain.ts";
import type { Signer } from "../../sdk/chains/signer.ts";
import { readTransaction, signatureOf } from "../../sdk/chains/solana/parse.ts";
import type { PreparedEvm } from "../../sdk/chains/transactions.ts";
import { readMarket } from "./evm-fees.ts";

export interface Signed {
  hash: string;
  raw: string;
}

export async function signEvm(chain: EvmChain, signer: Signer, fields: TransactionLike): Promise<Signed> {
  const transaction = Transaction.from({ ...fields, type: 2, chainId: chain.deployment.chainId });
  transaction.signature = hexlify(await signer.sign(getBytes(transaction.unsignedHash)));
  return { hash: transaction.hash as string, raw: transaction.serialized };
}

/** As the fee payer, whose signature is the first and names the transaction. */
export async function signSolana(signer: Signer, transaction: VersionedTransaction): Promise<Signed> {
  transaction.signatures[0] = await signer.sign(transaction.message.serialize());
  return { hash: signatureOf(transaction), raw: Buffer.from(transaction.serialize()).toString("base64") };
}

/** For one transaction at a time, with no record kept: the faucet's. */
export function walletOf(chain: Chain, signer: Signer): Wallet {
  return {
    address: signer.address,
    async sign(prepared) {
      const signing = chain.match({
        async evm(evm) {
          const { to, data, value, gasLimit } = prepared as PreparedEvm;
          const nonce = Number(await evm.rpc("eth_getTransactionCount", signer.address, "pending"));
          return signEvm(evm, signer, { to, data, value, gasLimit, nonce, ...(await readMarket(evm)).fees });
        },
        solana: () => signSolana(signer, readTransaction(prepared)),
      });
      return (await signing).raw;
    },
  };
}
