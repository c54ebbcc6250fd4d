import bs58 from "bs58";
import { Buffer } from "buffer";
import type { Chain } from "../chains/chain.ts";
import type { EvmChain } from "../chains/evm/chain.ts";
import { NodeFault } from "../chains/rpc.ts";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { CONFIRMED } from "../chains/solana/submit.ts";

export interface VaultKey {
  owner: string;
  token: string;
}

export interface VaultEntry extends VaultKey {
  total: bigint;
  locked: bigint;
}

/** How the tokens held differ from what is owed. On Solana one vault's surplus does not cover another's shortfall. */
export interface Backing {
  surplus: bigint;
  shortfall: bigint;
}

/** What the contract or program owes, at one block or slot. */
export interface Books {
  block: number;
  vaults: VaultEntry[];
  totals: Map<string, bigint>;
  /** Lacks a token that would not say what is held. */
  backing: Map<string, Backing>;
}

/** What a contract must be asked about, since it cannot list its vaults. A program's accounts are all read. */
export interface Scope {
  /** EVM: the calls are pinned to this block. */
  at: { block: number; hash: string | null };
  tokens: string[];
  vaults: VaultKey[];
}

const VAULTS_PER_CALL = 250;
/** Ample for a token behind a proxy, and all that a hostile one can burn. */
const BALANCE_GAS = `0x${(300_000).toString(16)}`;
const BALANCE_OF = "0x70a08231";
/** A node gives 100 accounts a call. */
const PAIRS_PER_CALL = 50;
/** In an account of Token or of Token-2022. */
const AMOUNT_OFFSET = 64;

export const keyOf = ({ owner, token }: VaultKey): string => `${owner}/${token}`;

export function readBooks(chain: Chain, scope: Scope): Promise<Books> {
  return chain.match({ evm: (evm) => readContract(evm, scope), solana: (solana) => readProgram(solana, scope) });
}

async function readContract(chain: EvmChain, { at, tokens, vaults }: Scope): Promise<Books> {
  const contract = chain.contract("vault");
  // By hash, so that a reorg between two calls fails the reading instead of mixing two chains.
  const pin = at.hash ? { blockHash: at.hash, requireCanonical: true } : `0x${at.block.toString(16)}`;
  const view = async <T>(name: string, ...args: unknown[]): Promise<T> =>
    contract.abi.decodeFunctionResult(name, await chain.rpc("eth_call", contract.call(name, ...args), pin))[0];
  const books: Books = { block: at.block, vaults: [], totals: new Map(), backing: new Map() };

  for (const keys of batches(vaults, VAULTS_PER_CALL)) {
    const columns = [keys.map(({ owner }) => owner), keys.map(({ token }) => token)];
    const found = await view<[total: bigint, locked: bigint][]>("balancesOf", ...columns);
    for (const [i, [total, locked]] of found.entries()) books.vaults.push({ ...(keys[i] as VaultKey), total, locked });
  }
  const data = BALANCE_OF + contract.address.slice(2).padStart(64, "0");
  for (const token of tokens) {
    const [owed, answer] = await Promise.all([
      view<bigint>("totalOf", token),
      chain.rpc<string>("eth_call", { to: token, data, gas: BALANCE_GAS }, pin).catch((error) => {
        if (error instanceof NodeFault) throw error;
        return "0x";
      }),
    ]);
    books.totals.set(token, owed);
    if (/^0x[\da-f]{64}/i.test(answer)) addBacking(books, token, BigInt(answer.slice(0, 66)) - owed);
  }
  return books;
}

type Account = { data: [base64: string, encoding: string] };
type VaultAccount = VaultKey & { total: string; locked: string; tokens: string };

async function readProgram(chain: SolanaChain, scope: Scope): Promise<Books> {
  const program = chain.program("vault");
  const bytes = ({ data }: Account): Buffer => Buffer.from(data[0], "base64");
  const decode = (account: Account): VaultAccount => program.decodeAccount("Vault", bytes(account));
  const reading = { ...CONFIRMED, encoding: "base64" };
  const filters = [{ memcmp: { offset: 0, bytes: bs58.encode(program.discriminator("Vault")) } }];
  const { context, value } = await chain.rpc<{
    context: { slot: number };
    value: { pubkey: string; account: Account }[];
  }>("getProgramAccounts", program.address, { ...reading, filters, withContext: true });
  const listed = value.map(({ pubkey, account }) => ({ address: pubkey, ...decode(account) }));

  const vaults = new Map(scope.vaults.map((key) => [keyOf(key), { ...key, total: 0n, locked: 0n }]));
  const totals = new Map(scope.tokens.map((token) => [token, 0n]));
  for (const { owner, token, total, locked } of listed) {
    vaults.set(keyOf({ owner, token }), { owner, token, total: BigInt(total), locked: BigInt(locked) });
    totals.set(token, (totals.get(token) ?? 0n) + BigInt(total));
  }
  const books: Books = { block: context.slot, vaults: [...vaults.values()], totals, backing: new Map() };

  for (const token of totals.keys()) addBacking(books, token, 0n);
  for (const some of batches(listed, PAIRS_PER_CALL)) {
    // The chain has moved on since the listing, so each vault is read again, in one call with its token account.
    const addresses = some.flatMap(({ address, tokens }) => [address, tokens]);
    const { value: pairs } = await chain.rpc<{ value: (Account | null)[] }>("getMultipleAccounts", addresses, reading);
    for (const [vault, tokens] of batches(pairs, 2)) {
      if (!vault) continue;
      const { token, total } = decode(vault);
      const data = tokens ? bytes(tokens) : Buffer.alloc(0);
      const held = data.length >= AMOUNT_OFFSET + 8 ? data.readBigUInt64LE(AMOUNT_OFFSET) : 0n;
      addBacking(books, token, held - BigInt(total));
    }
  }
  return books;
}

function addBacking({ backing }: Books, token: string, excess: bigint): void {
  const { surplus, shortfall } = backing.get(token) ?? { surplus: 0n, shortfall: 0n };
  backing.set(
    token,
    excess < 0n ? { surplus, shortfall: shortfall - excess } : { surplus: surplus + excess, shortfall },
  );
}

function* batches<T>(items: T[], size: number): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}
