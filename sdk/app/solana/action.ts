import type { Idl } from "@coral-xyz/anchor";
import type { IdlInstruction } from "@coral-xyz/anchor/dist/cjs/idl.js";
import { type AccountMeta, PublicKey, TransactionInstruction } from "@solana/web3.js";
import bs58 from "bs58";
import type { Buffer } from "buffer";
import { z } from "zod";
import { readSolanaAddress } from "../../chains/solana/address.ts";
import type { SolanaChain } from "../../chains/solana/chain.ts";
import { type FlatAccount, flatAccounts } from "../../chains/solana/idl-values.ts";
import { fetchLanded } from "../../chains/solana/status.ts";
import { failure, quote } from "../../errors.ts";
import { type Action, type AddressSchema, defineAction } from "../../modules/module.ts";
import { camelCase } from "../../parsing/spelling.ts";
import type { Sponsorship } from "../../relay/sponsorship.ts";
import type { Sponsored } from "../description.ts";
import { effectOf } from "../once.ts";
import { type Fields, Parameters } from "../parameters.ts";
import { type Member, valueAt } from "../value-type.ts";
import { AccountFinder, OWN_ACCOUNTS } from "./accounts.ts";
import { seedBytes, seedSource } from "./seeds.ts";
import { membersOf } from "./types.ts";

/** The rent of one account of about 590 bytes, or of four small ones. */
const USUAL_MAX_LAMPORTS = 5_000_000n;
const MAX_REMAINING = 32;
const ACCOUNT_FIELDS = ["accounts", "remainingAccounts"];

interface Request extends Fields {
  from: string;
  accounts?: Record<string, string | null | undefined>;
  remainingAccounts?: { address: string; isWritable?: boolean }[];
}

/** @param fixed The addresses that the app's description gives. */
export function actionOf(
  app: string,
  idl: Idl,
  instruction: IdlInstruction,
  fixed: ReadonlyMap<string, string>,
  terms?: Sponsored,
): Action {
  const declared = membersOf(idl, instruction.args);
  const parameters = new Parameters(declared, readSolanaAddress, ACCOUNT_FIELDS);
  const open = flatAccounts(instruction).filter(({ key, signer, optional, address }) =>
    signer ? optional : !address && !fixed.has(key),
  );
  // One that can be found may be named or not, and `remainingAccounts` may be anything: both would spell a call anew.
  const unfound = open.filter(
    ({ name, signer, pda, relations }) => !signer && !pda && !relations && !OWN_ACCOUNTS.includes(name),
  );
  const named: Member = ["accounts", { kind: "record", members: unfound.map(({ key }) => [key, { kind: "address" }]) }];
  function argumentsOf(fields: Fields): Fields {
    const values = parameters.values(fields);
    return Object.fromEntries(declared.map(([name], i) => [name, values[i]]));
  }
  const dataOf = (chain: SolanaChain, fields: Fields): Buffer =>
    chain.program(app).data(instruction, argumentsOf(fields));

  async function keysOf(chain: SolanaChain, request: Request): Promise<AccountMeta[]> {
    const [args, given] = [argumentsOf(request), new Map(Object.entries(request.accounts ?? {}))];
    const finder = new AccountFinder(chain, app, instruction, {
      address({ key, signer, optional }) {
        const address = fixed.get(key) ?? given.get(key);
        if (!signer) return address;
        if (!address || address === request.from) return optional && !address ? null : request.from;
        throw failure("invalid_request", `accounts.${key}: must sign, so it can only be the sender`);
      },
      argument(path) {
        const source = seedSource(declared, path);
        return source && seedBytes(source.type, valueAt(args, source.path));
      },
    });
    const listed = finder.accounts.map(async (account) => {
      const address = await finder.find(account);
      if (address !== undefined) return meta(address, account.writable, account.signer);
      // Anchor reads the program's own id as "none".
      if (account.optional) return meta(chain.program(app).address);
      throw failure("invalid_request", `accounts.${account.key}: is required, as the IDL does not say where it is`);
    });
    const remaining = (request.remainingAccounts ?? []).map(({ address, isWritable }) => meta(address, isWritable));
    return [...(await Promise.all(listed)), ...remaining];
  }

  /** The program checks the accounts that can be found. The others, such as a recipient, must be those asked for. */
  async function isMade(chain: SolanaChain, request: Request, hash: string): Promise<boolean> {
    const [given, remaining] = [new Map(Object.entries(request.accounts ?? {})), request.remainingAccounts ?? []];
    const asked = [...flatAccounts(instruction).map(({ key }) => given.get(key)), ...remaining.map((it) => it.address)];
    return hasMade(chain, app, dataOf(chain, request), asked, hash);
  }

  const sponsorable: Sponsorship<Fields> | undefined = terms && {
    by: "proof",
    effect: effectOf(`${app} ${instruction.name}`, [...parameters.members, named], terms.once),
    isDone: (chain, fields, hash) => isMade(chain as SolanaChain, fields as Request, hash),
    maxLamports: lossCap(flatAccounts(instruction), terms),
  };
  return defineAction({
    description: `Call ${instruction.name}`,
    input: (address) => ({ ...parameters.shape(), ...accountFields(open, address) }),
    sponsorable: sponsorable ?? false,
    async solana(chain, request: Request) {
      const given = [
        ...Object.entries(request.accounts ?? {}).map(([name, address]) => `the account ${name} ${address ?? "none"}`),
        ...(request.remainingAccounts ?? []).map(
          ({ address, isWritable }) => `the ${isWritable ? "writable " : ""}account ${address}`,
        ),
      ];
      const [programId, keys] = [new PublicKey(chain.program(app).address), await keysOf(chain, request)];
      const instructions = [new TransactionInstruction({ programId, keys, data: dataOf(chain, request) })];
      return [{ summary: `Call ${instruction.name} of ${app}${parameters.describe(request, given)}`, instructions }];
    },
  });
}

function meta(address: string, isWritable = false, isSigner = false): AccountMeta {
  return { pubkey: new PublicKey(address), isWritable, isSigner };
}

function accountFields(open: FlatAccount[], address: AddressSchema): z.ZodRawShape {
  const named = open.map(({ key, optional }) => [key, optional ? address.nullish() : address.optional()]);
  return {
    accounts: z.strictObject(Object.fromEntries(named)).optional().describe("Solana: those that the IDL cannot find"),
    remainingAccounts: z
      .array(z.strictObject({ address, isWritable: z.boolean().optional() }))
      .max(MAX_REMAINING)
      .optional()
      .describe("Solana: more accounts, after those of the IDL"),
  };
}

/** Whatever signs a sponsored call is nobody's, so it must stand for no authority. */
function lossCap(accounts: FlatAccount[], { payer, maxLamports }: Sponsored): bigint {
  const signers = accounts.filter(({ signer, optional }) => signer && !optional).map(({ key }) => key);
  if (payer !== undefined && !signers.includes(camelCase(payer)))
    throw failure(
      "invalid_config",
      `payer: ${quote(payer)} is not a signer; there are ${signers.join(", ") || "none"}`,
    );
  const payers = payer === undefined ? ["payer", "feePayer"] : [camelCase(payer)];
  const other = signers.find((name) => !payers.includes(name));
  if (other === undefined) return BigInt(maxLamports ?? USUAL_MAX_LAMPORTS);
  const cure = signers.length === 1 ? `; if it only pays rent, write "payer": ${quote(other)}` : "";
  throw failure("invalid_config", `${other} must sign it, and a relayer signs only to pay${cure}`);
}

async function hasMade(
  chain: SolanaChain,
  app: string,
  data: Buffer,
  asked: (string | null | undefined)[],
  hash: string,
): Promise<boolean> {
  if (!["confirmed", "finalized"].includes((await chain.status(hash)).status)) return false;
  const { accountKeys = [], instructions = [] } = (await fetchLanded(chain, hash))?.transaction.message ?? {};
  const [program, encoded] = [chain.program(app).address, bs58.encode(data)];
  return instructions.some(
    (it) =>
      accountKeys[it.programIdIndex] === program &&
      it.data === encoded &&
      asked.every((address, i) => !address || accountKeys[it.accounts[i] as number] === address),
  );
}
