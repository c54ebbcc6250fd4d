import bs58 from "bs58";
import { ASSOCIATED_TOKEN_PROGRAM } from "../../../sdk/tokens/spl.ts";
import type { InnerInstruction } from "./run-result.ts";
import { TOKEN_PROGRAMS, tokenAmount } from "./tokens.ts";

/** An instruction's type, the names of its accounts in order, and the fields of the data after its tag. */
type Layout = [type: string, accounts: string, fields?: (data: Buffer) => object | undefined];

export const MEMO_PROGRAMS: readonly string[] = [
  "MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr",
  "Memo1UhkJRfHyvLMcVucJwxXeuD728EqVDDwQDxFMNo",
];

const key = (data: Buffer, at: number): string => bs58.encode(data.subarray(at, at + 32));
const amount = (data: Buffer): object => ({ amount: `${data.readBigUInt64LE()}` });
const checkedAmount = (data: Buffer): object => ({
  tokenAmount: tokenAmount(data.readBigUInt64LE(), data.readUInt8(8)),
});

const SYSTEM: Record<number, Layout> = {
  0: [
    "createAccount",
    "source newAccount",
    (data) => ({ lamports: data.readBigUInt64LE(), space: data.readBigUInt64LE(8), owner: key(data, 16) }),
  ],
  1: ["assign", "account", (data) => ({ owner: key(data, 0) })],
  2: ["transfer", "source destination", (data) => ({ lamports: data.readBigUInt64LE() })],
  8: ["allocate", "account", (data) => ({ space: data.readBigUInt64LE() })],
};

const TOKEN: Record<number, Layout> = {
  3: ["transfer", "source destination authority", amount],
  4: ["approve", "source delegate owner", amount],
  5: ["revoke", "source owner"],
  7: ["mintTo", "mint account mintAuthority", amount],
  8: ["burn", "account mint authority", amount],
  9: ["closeAccount", "account destination owner"],
  12: ["transferChecked", "source mint destination authority", checkedAmount],
  13: ["approveChecked", "source mint delegate owner", checkedAmount],
  14: ["mintToChecked", "mint account mintAuthority", checkedAmount],
  15: ["burnChecked", "account mint authority", checkedAmount],
  17: ["syncNative", "account"],
  18: ["initializeAccount3", "account mint", (data) => ({ owner: key(data, 0) })],
  20: [
    "initializeMint2",
    "mint",
    (data) => ({
      decimals: data[0],
      mintAuthority: key(data, 1),
      freezeAuthority: data[33] ? key(data, 34) : undefined,
    }),
  ],
  21: [
    "getAccountDataSize",
    "mint",
    (data) => (data.toString("hex") === "0700" ? { extensionTypes: ["immutableOwner"] } : undefined),
  ],
  22: ["initializeImmutableOwner", "account"],
};

const ASSOCIATED: Record<number, Layout> = {
  0: ["create", "source account wallet mint systemProgram tokenProgram"],
  1: ["createIdempotent", "source account wallet mint systemProgram tokenProgram"],
};

/** An inner instruction as a simulation gives it: parsed if its layout is known, else with addresses for indexes. */
export function parseInstruction(instruction: InnerInstruction, keys: string[]): object {
  const { data, stackHeight } = instruction;
  const programId = keys[instruction.programIdIndex] as string;
  const accounts = instruction.accounts.map((index) => keys[index] as string);
  const [program, parsed] = parse(programId, Buffer.from(bs58.decode(data)), accounts) ?? [];
  return parsed === undefined
    ? { accounts, data, programId, stackHeight }
    : { parsed, program, programId, stackHeight };
}

function parse(programId: string, data: Buffer, accounts: string[]): [program: string, parsed: unknown] | undefined {
  const token = TOKEN_PROGRAMS.get(programId);
  if (token) return [token, apply(TOKEN[data[0] ?? -1], data.subarray(1), accounts)];
  if (MEMO_PROGRAMS.includes(programId)) return ["spl-memo", data.toString()];
  if (programId === ASSOCIATED_TOKEN_PROGRAM) {
    return ["spl-associated-token-account", apply(ASSOCIATED[data[0] ?? 0], data.subarray(1), accounts)];
  }
  if (programId !== "1".repeat(32) || data.length < 4) return undefined;
  return ["system", apply(SYSTEM[data.readUInt32LE()], data.subarray(4), accounts)];
}

function apply(layout: Layout | undefined, data: Buffer, accounts: string[]): object | undefined {
  if (!layout) return undefined;
  const [type, list, readFields = () => ({})] = layout;
  const names = list.split(" ");
  // Further accounts are a multisig's signers, which would change the names.
  if (names.length !== accounts.length) return undefined;
  try {
    const fields = readFields(data);
    return (
      fields && { info: { ...Object.fromEntries(names.map((name, at) => [name, accounts[at]])), ...fields }, type }
    );
  } catch {
    // The data is shorter than the layout.
    return undefined;
  }
}
