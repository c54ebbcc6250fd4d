import * as token from "@solana/spl-token";
import { Keypair, PublicKey, SystemProgram, TransactionMessage, VersionedTransaction } from "@solana/web3.js";
import { ask, call, until } from "./running-chains.ts";

export const MEMO = new PublicKey("MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr");
export const CONFIRMED = { commitment: "confirmed" };
export const SOL = 1e9;

export const newAddress = () => Keypair.generate().publicKey;
export const memo = (text, programId = MEMO) => ({ programId, keys: [], data: Buffer.from(text) });
export const base64 = (transaction) => Buffer.from(transaction.serialize()).toString("base64");

export type SolanaUser = Awaited<ReturnType<typeof solanaUser>>;

/** A funded key that speaks raw JSON-RPC, so that a test sees the server's answers unchanged. */
export async function solanaUser(url) {
  const key = Keypair.generate();
  const user = {
    url,
    key,
    address: key.publicKey,
    ask: (method, ...params) => ask(user.url, method, ...params),
    call: (method, ...params) => call(user.url, method, ...params),
    pay: (toPubkey, lamports) => SystemProgram.transfer({ fromPubkey: key.publicKey, toPubkey, lamports }),
    balance: async (of = key.publicKey) => (await user.call("getBalance", of, CONFIRMED)).value,

    async sign(instructions, { payer = key, signers = [], blockhash, tables, legacy } = {}) {
      const recentBlockhash = blockhash ?? (await user.call("getLatestBlockhash", CONFIRMED)).value.blockhash;
      const message = new TransactionMessage({ payerKey: payer.publicKey, recentBlockhash, instructions });
      const signed = new VersionedTransaction(
        legacy ? message.compileToLegacyMessage() : message.compileToV0Message(tables),
      );
      signed.sign([payer, ...signers]);
      return signed;
    },
    send: (signed, config) =>
      user.ask("sendTransaction", base64(signed), { encoding: "base64", preflightCommitment: "confirmed", ...config }),
    simulate: (signed, config) =>
      user.ask("simulateTransaction", base64(signed), {
        encoding: "base64",
        ...CONFIRMED,
        innerInstructions: true,
        ...config,
      }),
    fetch: (signature) => user.call("getTransaction", signature, { ...CONFIRMED, maxSupportedTransactionVersion: 0 }),
    landed: async (signature) => ({ signature, ...(await until(() => user.fetch(signature))) }),

    async land(instructions, { skipPreflight, ...signing } = {}) {
      const { result, error } = await user.send(await user.sign(instructions, signing), { skipPreflight });
      if (error) throw new Error(JSON.stringify(error));
      return user.landed(result);
    },
    reach: (slot, commitment = "confirmed") => until(async () => (await user.call("getSlot", { commitment })) >= slot),
  };
  await user.landed(await user.call("requestAirdrop", key.publicKey, 100 * SOL));
  return user;
}

/** A mint of six decimals. `extend` gives the instructions that set up its Token-2022 extensions. */
export async function newMint(user, { programId = token.TOKEN_PROGRAM_ID, space = token.MINT_SIZE, extend } = {}) {
  const mint = Keypair.generate();
  const lamports = await user.call("getMinimumBalanceForRentExemption", space);
  const newAccountPubkey = mint.publicKey;
  const instructions = [
    SystemProgram.createAccount({ fromPubkey: user.address, newAccountPubkey, lamports, space, programId }),
    ...(extend?.(mint.publicKey) ?? []),
    token.createInitializeMint2Instruction(mint.publicKey, 6, user.address, null, programId),
  ];
  await user.land(instructions, { signers: [mint] });
  return mint.publicKey;
}

export async function newTokenAccount(user, mint, owner, amount, programId = token.TOKEN_PROGRAM_ID) {
  const account = token.getAssociatedTokenAddressSync(mint, owner, true, programId);
  await user.land([
    token.createAssociatedTokenAccountInstruction(user.address, account, owner, mint, programId),
    token.createMintToInstruction(mint, account, user.address, amount, [], programId),
  ]);
  return account;
}
