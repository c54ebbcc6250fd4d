import { ComputeBudgetProgram, PublicKey, SystemProgram, type TransactionInstruction } from "@solana/web3.js";
import { walletOf } from "../../../host/signing/sign.ts";
import { sendAll } from "../../../sdk/chains/send.ts";
import type { Signer } from "../../../sdk/chains/signer.ts";
import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import { prepare, rentOf } from "../../../sdk/chains/solana/prepare.ts";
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
  async send(summary: string, ...body: TransactionInstruction[]): Promise<void> {
    const { chain } = this;
    const instructions = [ComputeBudgetProgram.setComputeUnitPrice({ microLamports: this.price }), ...body];
    const prepared = await prepare(chain, this.address, [{ summary, instructions }]);
    const [sent] = await sendAll(chain, walletOf(chain, this.signer), prepared);
    if (!(await poll(PATIENCE_MS, ["node_unavailable"], async () => (await chain.head()) > (sent?.block ?? 0))))
      throw failure("timeout", "the cluster has stopped making blocks");
  }

  /** Makes the account at `seededAddress`. Unlike `createAccountWithSeed`, this works if someone has funded it first. */
  async allocate(seed: string, owner: PublicKey, space: number): Promise<TransactionInstruction[]> {
    const [base, address] = [new PublicKey(this.address), await seededAddress(this.address, seed, owner)];
    const [account, lacking] = [
      new PublicKey(address),
      (await rentOf(this.chain, [space])) - (await this.chain.balance(address)),
    ];
    return [
      ...(lacking > 0n ? [SystemProgram.transfer({ fromPubkey: base, toPubkey: account, lamports: lacking })] : []),
      SystemProgram.allocate({ accountPubkey: account, basePubkey: base, seed, space, programId: owner }),
    ];
  }
}
