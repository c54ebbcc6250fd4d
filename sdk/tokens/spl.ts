// The few token instructions that the SDK needs. @solana/spl-token loads a native add-on, and warns where it is not built.

import { numberToBytesLE } from "@noble/curves/utils.js";
import { PublicKey, SystemProgram, TransactionInstruction } from "@solana/web3.js";
import { Buffer } from "buffer";
import { deriveAddress } from "../chains/solana/derive.ts";

export const TOKEN_PROGRAM = "TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA";
export const TOKEN_2022_PROGRAM = "TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb";
export const WRAPPED_SOL = "So11111111111111111111111111111111111111112";
export const ASSOCIATED_TOKEN_PROGRAM = "ATokenGPvbdGVxr1b2hvZbsiqW5xWH25efTNsLJA8knL";

export const MINT_SIZE = 82;
export const TOKEN_ACCOUNT_SIZE = 165;
/** Under Token-2022, which marks its owner as fixed. */
export const ASSOCIATED_ACCOUNT_SIZE = 170;

export interface Mint {
  address: string;
  /** The token program that owns it. */
  program: string;
}

type Role = "read" | "write" | "sign" | "pay";

function instruction(
  program: string,
  accounts: [string, Role][],
  ...data: (number[] | Uint8Array)[]
): TransactionInstruction {
  const keys = accounts.map(([address, role]) => ({
    pubkey: new PublicKey(address),
    isSigner: role === "sign" || role === "pay",
    isWritable: role === "write" || role === "pay",
  }));
  return new TransactionInstruction({
    programId: new PublicKey(program),
    keys,
    data: Buffer.concat(data.map((part) => Buffer.from(part))),
  });
}

const bytesOf = (address: string): Uint8Array => new PublicKey(address).toBytes();

export function associatedAddress(mint: Mint, owner: string): string {
  const seeds = [owner, mint.program, mint.address].map(bytesOf);
  return deriveAddress(ASSOCIATED_TOKEN_PROGRAM, seeds);
}

/** Does nothing if the account is there. */
export function createAssociated(mint: Mint, owner: string, payer: string): TransactionInstruction {
  const named = [owner, mint.address, SystemProgram.programId.toBase58(), mint.program].map(
    (address): [string, Role] => [address, "read"],
  );
  return instruction(
    ASSOCIATED_TOKEN_PROGRAM,
    [[payer, "pay"], [associatedAddress(mint, owner), "write"], ...named],
    [1],
  );
}

/** With no freeze authority. */
export function initializeMint(mint: Mint, decimals: number, authority: string): TransactionInstruction {
  return instruction(mint.program, [[mint.address, "write"]], [20, decimals], bytesOf(authority), [0]);
}

export function initializeAccount(mint: Mint, account: string, owner: string): TransactionInstruction {
  return instruction(
    mint.program,
    [
      [account, "write"],
      [mint.address, "read"],
    ],
    [18],
    bytesOf(owner),
  );
}

export function closeAccount(mint: Mint, account: string, owner: string): TransactionInstruction {
  return instruction(
    mint.program,
    [
      [account, "write"],
      [owner, "write"],
      [owner, "sign"],
    ],
    [9],
  );
}

export function mintTo(mint: Mint, account: string, authority: string, amount: bigint): TransactionInstruction {
  return instruction(
    mint.program,
    [
      [mint.address, "write"],
      [account, "write"],
      [authority, "sign"],
    ],
    [7],
    numberToBytesLE(amount, 8),
  );
}

/** An account of the token program whose address follows from `payer` and `seed`, so that it needs no signature of its own. */
export async function createWithSeed(
  payer: string,
  seed: string,
  space: number,
  lamports: bigint,
): Promise<{ address: string; create: TransactionInstruction }> {
  const [fromPubkey, programId] = [new PublicKey(payer), new PublicKey(TOKEN_PROGRAM)];
  const newAccountPubkey = await PublicKey.createWithSeed(fromPubkey, seed, programId);
  const create = SystemProgram.createAccountWithSeed({
    fromPubkey,
    basePubkey: fromPubkey,
    newAccountPubkey,
    seed,
    space,
    programId,
    lamports: 0,
  });
  // web3.js takes lamports as a number, which would round a large amount. They follow the tag, the base and the seed.
  create.data.set(numberToBytesLE(lamports, 8), 4 + 32 + 8 + seed.length);
  return { address: newAccountPubkey.toBase58(), create };
}

export function tokenOwner(account: Uint8Array): string {
  return new PublicKey(account.subarray(32, 64)).toBase58();
}

export function tokenAmount(account: Uint8Array): bigint {
  return Buffer.from(account).readBigUInt64LE(64);
}

/** The numbers of a mint's Token-2022 extensions, or undefined if these bytes are not a mint's. */
export function mintExtensions(account: Uint8Array): number[] | undefined {
  const data = Buffer.from(account);
  // A mint with extensions is padded to a token account's size, and marked by the next byte. A multisig has 355.
  const isMint = data.length === MINT_SIZE || (data[TOKEN_ACCOUNT_SIZE] === 1 && data.length !== 355);
  if (!isMint || data[45] !== 1) return undefined;
  const types: number[] = [];
  for (
    let at = TOKEN_ACCOUNT_SIZE + 1;
    at + 4 <= data.length && data.readUInt16LE(at) !== 0;
    at += 4 + data.readUInt16LE(at + 2)
  ) {
    types.push(data.readUInt16LE(at));
  }
  return types;
}
