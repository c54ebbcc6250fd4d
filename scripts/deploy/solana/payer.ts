import {
  ComputeBudgetProgram,
  type Keypair,
  PublicKey,
  SystemProgram,
  type TransactionInstruction,
} from "@solana/web3.js";
import { signSolana } from "../../../host/signing/sign.ts";
import type { Wallet } from "../../../sdk/chains/chain.ts";
import { sendAll } from "../../../sdk/chains/send.ts";
import type { Signer } from "../../../sdk/chains/signer.ts";
import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import { prepare, rentOf } from "../../../sdk/chains/solana/prepare.ts";
import { readForSigning } from "../../../sdk/chains/solana/wallet.ts";
import { failure } from "../../../sdk/errors.ts";
import { poll } from "../../../sdk/waiting/poll.ts";

const PATIENCE_MS = 60_000;

/** An address that only `base` can give an owner. It needs no keypair, so there is none to lose. */
export async function seededAddress(base: string, seed: string, owner: PublicKey): Promise<string> {
  return `${await PublicKey.createWithSeed(new PublicKey(base), seed, owner)}`;
}

/** The deployer's key, on one cluster. */
export class Payer {
  readonly chain: SolanaChain;
  readonly signer: Signer;
  readonly address: string;
  /** In micro-lamports a compute unit. */
  readonly price: number;

  constructor(chain: SolanaChain, signer: Signer, price: number) {
    [this.chain, this.signer, this.address, this.price] = [chain, signer, signer.address, price];
  }

  /** Resolves in the slot after it lands: the loader lets a program run, or change again, only from then on. */
  send(summary: string, ...body: TransactionInstruction[]): Promise<void> {
    return this.sendWith(undefined, summary, body);
  }

  async sendWith(cosigner: Keypair | undefined, summary: string, body: TransactionInstruction[]): Promise<void> {
    const { chain, signer, address } = this;
    const sign: Wallet["sign"] = async (prepared) => {
      const transaction = readForSigning(prepared);
      if (cosigner) transaction.sign([cosigner]);
      return (await signSolana(signer, transaction)).raw;
    };
    const instructions = [ComputeBudgetProgram.setComputeUnitPrice({ microLamports: this.price }), ...body];
    const prepared = await prepare(chain, this.address, [{ summary, instructions }]);
    const [sent] = await sendAll(chain, { address, sign }, prepared);
    if (!(await poll(PATIENCE_MS, ["node_unavailable"], async () => (await chain.head()) > (sent?.block ?? 0))))
      throw failure("timeout", "the cluster has stopped making blocks");
  }

  /**
   * Makes the account at a seed's `seededAddress`, or at a keypair's, which must then sign. Unlike `createAccount`, this
   * works if someone has funded it first.
   */
  async allocate(place: string | Keypair, owner: PublicKey, space: number): Promise<TransactionInstruction[]> {
    const base = new PublicKey(this.address);
    const accountPubkey =
      typeof place === "string" ? await PublicKey.createWithSeed(base, place, owner) : place.publicKey;
    const lacking = (await rentOf(this.chain, [space])) - (await this.chain.balance(`${accountPubkey}`));
    return [
      ...(lacking > 0n
        ? [SystemProgram.transfer({ fromPubkey: base, toPubkey: accountPubkey, lamports: lacking })]
        : []),
      ...(typeof place === "string"
        ? [SystemProgram.allocate({ accountPubkey, basePubkey: base, seed: place, space, programId: owner })]
        : [
            SystemProgram.allocate({ accountPubkey, space }),
            SystemProgram.assign({ accountPubkey, programId: owner }),
          ]),
    ];
  }
}
