import * as token from "@solana/spl-token";
import { ComputeBudgetProgram, Keypair } from "@solana/web3.js";
import { until } from "./running-chains.ts";
import { base64, CONFIRMED, memo, newAddress, newMint, newTokenAccount, solanaUser } from "./solana-user.ts";

/**
 * For each label of the recorded answers, a function that brings about that situation with built-in programs. It
 * takes the recorded parameters, and returns them with our own transactions, addresses and signatures put in.
 */
export async function stageSituations(url) {
  const user = await solanaUser(url);
  const firstBlockhash = (await user.call("getLatestBlockhash")).value.blockhash;
  const { mint, account, calls, refill } = await stageInnerCalls(user);
  const overdraft = token.createTransferCheckedInstruction(account, mint, account, user.address, 10 ** 12, 6);
  const limit = (units) => ComputeBudgetProgram.setComputeUnitLimit({ units });
  const sizeQuery = { programId: token.TOKEN_PROGRAM_ID, keys: [{ pubkey: mint }], data: Buffer.of(21) };
  const never = "1".repeat(64);

  const recorded = (params) => params;
  const first =
    (make) =>
    async ([, ...config]) => [await make(), ...config];
  const signed = (instructions, signing) => first(async () => base64(await user.sign(instructions, signing)));
  const cursor =
    (name, { signature }) =>
    ([, config]) => [account, { ...config, [name]: signature }];
  const unknownBlockhash = signed([memo("lost")], { blockhash: `${newAddress()}` });
  const transfer = token.createTransferCheckedInstruction(account, mint, account, user.address, 1, 6);
  const resent = await user.sign([transfer]);
  const [good, called] = await Promise.all([
    user.send(resent).then(({ result }) => user.landed(result)),
    user.land(calls),
  ]);
  const refilled = await user.land(refill);
  const failed = await user.land([overdraft], { skipPreflight: true });
  const withCalls = first(() => called.signature);

  return {
    version: recorded,
    airdrop: recorded,
    "latest blockhash": recorded,
    // Nothing built in checks its own id. This is the same outcome: a custom error, with no token accounts about.
    "a program run under another id than it declares": signed([user.pay(newAddress(), 10 ** 15)]),
    "simulation that succeeds": signed(calls),
    send: signed([memo("sent")]),
    "simulation with return data": signed([sizeQuery]),
    "transaction, at once, at the default commitment": first(() => good.signature),
    "status once confirmed": first(() => [good.signature]),
    "the same bytes again": first(() => base64(resent)),
    "the same bytes again, without preflight": first(() => base64(resent)),
    "a confirmed blockhash, at the default preflight commitment": signed([memo("early")]),
    "preflight: a program's error": signed([overdraft]),
    "simulation: a program's error": signed([overdraft]),
    // Logging bytes that are not UTF-8 aborts a program, as a panic does.
    "simulation: a panic": signed([memo(Buffer.of(0xff))]),
    "preflight: out of compute units": signed([limit(200), user.pay(user.address, 1)]),
    "preflight: a new account left below rent": signed([user.pay(newAddress(), 1)]),
    "preflight: unknown blockhash": unknownBlockhash,
    "unknown blockhash, without preflight": unknownBlockhash,
    "a wrong signature": first(async () => {
      const forged = await user.sign([memo("forged")]);
      forged.signatures[0][0] ^= 1;
      return base64(forged);
    }),
    "bytes that are no transaction": recorded,
    "too long": recorded,
    "preflight: a payer with no account": signed([memo("unpaid")], { payer: Keypair.generate() }),
    "transaction with inner instructions": withCalls,
    "transaction that failed": first(() => failed.signature),
    "transaction, with no version stated": withCalls,
    "transaction, at processed": withCalls,
    "statuses: good, failed, never landed": first(() => [good.signature, failed.signature, never]),
    signatures: first(() => account),
    "signatures, before and limit": cursor("before", failed),
    "signatures, until": cursor("until", refilled),
    "signatures, before one it does not know": recorded,
    "signatures, until one it does not know": recorded,
    "too many signatures asked": recorded,
    "too many statuses asked": () => [Array(257).fill(never)],
    "too many accounts asked": () => [Array(101).fill(mint)],
    "accounts: one there, one not": first(() => [mint, newAddress()]),
    "account, before minContextSlot": recorded,
    "a bad address": recorded,
    "token balance of no account": recorded,
    "an unknown method": recorded,
    "an expired blockhash": first(async () => {
      await until(async () => !(await user.call("isBlockhashValid", firstBlockhash, CONFIRMED)).value);
      return firstBlockhash;
    }),
  };
}

/**
 * `calls` make both kinds of inner instruction. Recovering a nested token account calls `transferChecked`, which a
 * node parses. A transfer hook calls the compute budget program, which accepts anything and is not parsed.
 * `refill` puts back the account that they close.
 */
async function stageInnerCalls(user) {
  const [owner, program, hook] = [user.address, token.TOKEN_2022_PROGRAM_ID, ComputeBudgetProgram.programId];
  const [mint, hooked] = await Promise.all([
    newMint(user),
    newMint(user, {
      programId: program,
      space: token.getMintLen([token.ExtensionType.TransferHook]),
      extend: (address) => [token.createInitializeTransferHookInstruction(address, owner, hook, program)],
    }),
  ]);
  const account = token.getAssociatedTokenAddressSync(mint, owner);
  const [, nested, from, to] = await Promise.all([
    newTokenAccount(user, mint, owner, 900),
    newTokenAccount(user, mint, account, 3),
    newTokenAccount(user, hooked, owner, 900, program),
    newTokenAccount(user, hooked, newAddress(), 100, program),
  ]);
  const transfer = token.createTransferCheckedInstruction(from, hooked, to, owner, 3, 6, [], program);
  transfer.keys.push({ pubkey: hook, isSigner: false, isWritable: false });
  const recover = token.createRecoverNestedInstruction(nested, mint, account, account, mint, owner);
  const refill = [
    token.createAssociatedTokenAccountInstruction(owner, nested, account, mint),
    token.createMintToInstruction(mint, nested, owner, 4),
  ];
  return { mint, account, calls: [recover, transfer], refill };
}
