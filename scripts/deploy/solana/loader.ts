// The upgradeable loader's accounts and instructions. Each instruction is a 32-bit tag, then its fields, in bincode.

import { numberToBytesLE } from "@noble/curves/utils.js";
import {
  PublicKey,
  SYSVAR_CLOCK_PUBKEY,
  SYSVAR_RENT_PUBKEY,
  SystemProgram,
  TransactionInstruction,
} from "@solana/web3.js";
import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import { LOADER, programDataOf } from "../../../sdk/chains/solana/derive.ts";
import { CONFIRMED } from "../../../sdk/chains/solana/submit.ts";
import { failure } from "../../../sdk/errors.ts";

/** In bytes: a program's own account, and what comes before the code in a buffer and in a program's data. */
export const SIZE = { program: 36, bufferHeader: 37, dataHeader: 45 } as const;

export interface DeployedProgram {
  /** With the zeroes that pad it to the room it has. */
  code: Buffer;
  /** Null once it has been given up. */
  authority: string | null;
}

export async function readProgram(chain: SolanaChain, program: string): Promise<DeployedProgram | undefined> {
  const account = await chain.account(programDataOf(program));
  if (account?.owner !== `${LOADER}`) return undefined;
  const data = Buffer.from(account.data);
  const authority = data[12] === 1 ? `${new PublicKey(data.subarray(13, SIZE.dataHeader))}` : null;
  return { code: data.subarray(SIZE.dataHeader), authority };
}

/** The slot in which the program's code was last written. */
export async function lastDeployedAt(chain: SolanaChain, program: string): Promise<number> {
  const account = await chain.account(programDataOf(program), { ...CONFIRMED, dataSlice: { offset: 4, length: 8 } });
  if (!account) throw failure("node_unavailable", `the node does not show the program ${program}`);
  return Number(Buffer.from(account.data).readBigUInt64LE());
}

export async function readBuffer(chain: SolanaChain, buffer: string): Promise<Buffer | undefined> {
  const account = await chain.account(buffer);
  return account?.owner === `${LOADER}` ? Buffer.from(account.data).subarray(SIZE.bufferHeader) : undefined;
}

type Role = "read" | "write" | "sign" | "pay";

function instruction(
  tag: number,
  accounts: [string | PublicKey, Role][],
  ...fields: Uint8Array[]
): TransactionInstruction {
  const keys = accounts.map(([address, role]) => ({
    pubkey: new PublicKey(address),
    isSigner: role === "sign" || role === "pay",
    isWritable: role === "write" || role === "pay",
  }));
  return new TransactionInstruction({
    programId: LOADER,
    keys,
    data: Buffer.concat([numberToBytesLE(tag, 4), ...fields]),
  });
}

const SYSVARS: [PublicKey, Role][] = [
  [SYSVAR_RENT_PUBKEY, "read"],
  [SYSVAR_CLOCK_PUBKEY, "read"],
];
const both = (program: string): [string, Role][] => [
  [programDataOf(program), "write"],
  [program, "write"],
];

export function initializeBuffer(buffer: string, authority: string): TransactionInstruction {
  return instruction(0, [
    [buffer, "write"],
    [authority, "read"],
  ]);
}

export function write(buffer: string, authority: string, offset: number, bytes: Uint8Array): TransactionInstruction {
  const place = [numberToBytesLE(offset, 4), numberToBytesLE(bytes.length, 8)];
  return instruction(
    1,
    [
      [buffer, "write"],
      [authority, "sign"],
    ],
    ...place,
    bytes,
  );
}

/** The buffer's rent goes to the payer first, and so pays for the program's data. */
export function deploy(program: string, buffer: string, payer: string, size: number): TransactionInstruction {
  return instruction(
    2,
    [
      [payer, "pay"],
      ...both(program),
      [buffer, "write"],
      ...SYSVARS,
      [SystemProgram.programId, "read"],
      [payer, "sign"],
    ],
    numberToBytesLE(size, 8),
  );
}

export function upgrade(program: string, buffer: string, authority: string): TransactionInstruction {
  return instruction(3, [...both(program), [buffer, "write"], [authority, "write"], ...SYSVARS, [authority, "sign"]]);
}

export function setAuthority(program: string, authority: string, next: string | null): TransactionInstruction {
  const successor: [string, Role][] = next === null ? [] : [[next, "read"]];
  return instruction(4, [[programDataOf(program), "write"], [authority, "sign"], ...successor]);
}

export function closeBuffer(buffer: string, authority: string): TransactionInstruction {
  return instruction(5, [
    [buffer, "write"],
    [authority, "write"],
    [authority, "sign"],
  ]);
}

export function extend(program: string, payer: string, bytes: number): TransactionInstruction {
  return instruction(
    6,
    [...both(program), [SystemProgram.programId, "read"], [payer, "pay"]],
    numberToBytesLE(bytes, 4),
  );
}
