// A user's wallet around a signer, which does what one around a secret key does.
import { PublicKey } from "@solana/web3.js";
import {
  AbstractSigner,
  getBytes,
  hashMessage,
  hexlify,
  type Provider,
  Transaction,
  type TransactionLike,
  type TransactionRequest,
  TypedDataEncoder,
} from "ethers";
import type { Wallet } from "../../sdk/chains/chain.ts";
import { evmProvider, evmWallet } from "../../sdk/chains/evm/wallet.ts";
import type { Signer } from "../../sdk/chains/signer.ts";
import { readForSigning } from "../../sdk/chains/solana/wallet.ts";
import type { Deployment, Family } from "../../sdk/deployment/manifest.ts";

class EthersSigner extends AbstractSigner {
  readonly address: string;
  readonly #signer: Signer;

  constructor(signer: Signer, provider: Provider | null) {
    super(provider);
    this.address = signer.address;
    this.#signer = signer;
  }

  override connect(provider: Provider | null): EthersSigner {
    return new EthersSigner(this.#signer, provider);
  }

  override async getAddress(): Promise<string> {
    return this.address;
  }

  /** @param request As `populateTransaction` gives it. */
  override async signTransaction({ from: _, ...request }: TransactionRequest): Promise<string> {
    const transaction = Transaction.from(request as TransactionLike);
    transaction.signature = await this.#sign(transaction.unsignedHash);
    return transaction.serialized;
  }

  override signMessage(message: string | Uint8Array): Promise<string> {
    return this.#sign(hashMessage(message));
  }

  override signTypedData(...data: Parameters<typeof TypedDataEncoder.hash>): Promise<string> {
    return this.#sign(TypedDataEncoder.hash(...data));
  }

  async #sign(digest: string): Promise<string> {
    return hexlify(await this.#signer.sign(getBytes(digest)));
  }
}

const WALLETS: Record<Family, (signer: Signer, rpcUrl: string, chainId: string) => Wallet> = {
  evm: (signer, rpcUrl, chainId) => evmWallet(new EthersSigner(signer, evmProvider(rpcUrl, chainId))),
  solana: (signer) => ({
    address: signer.address,
    async sign(prepared) {
      const transaction = readForSigning(prepared);
      transaction.addSignature(new PublicKey(signer.address), await signer.sign(transaction.message.serialize()));
      return Buffer.from(transaction.serialize()).toString("base64");
    },
    signMessage: async (text) => hexlify(await signer.sign(Buffer.from(text))),
  }),
};

export function signerWallet({ family, chainId }: Deployment, rpcUrl: string, signer: Signer): Wallet {
  return WALLETS[family](signer, rpcUrl, chainId);
}
