// An account type as a read: by its address, or by what its seeds are made from.
import type { Idl } from "@coral-xyz/anchor";
import type { IdlInstruction } from "@coral-xyz/anchor/dist/cjs/idl.js";
import { z } from "zod";
import { readSolanaAddress } from "../../chains/solana/address.ts";
import type { SolanaChain } from "../../chains/solana/chain.ts";
import { type FlatAccount, flatAccounts } from "../../chains/solana/idl-values.ts";
import { failure } from "../../errors.ts";
import type { Read } from "../../modules/module.ts";
import { fieldName, routeName } from "../names.ts";
import { answerSchema, type Fields, Parameters } from "../parameters.ts";
import type { Member } from "../value-type.ts";
import { AccountFinder, accountInSeed } from "./accounts.ts";
import { seedBytes, seedSource } from "./seeds.ts";
import { membersOf, membersOfType } from "./types.ts";

/** An instruction's account that has the type's name and says its seeds. */
interface Derivation {
  instruction: IdlInstruction;
  account: FlatAccount;
  /** What a request must give: by `arg PATH` or `account KEY`. */
  needs: Map<string, Member>;
}

export function readOf(app: string, idl: Idl, type: string, path: string, fixed: ReadonlyMap<string, string>): Read {
  const [derivation] = idl.instructions
    .flatMap((instruction) => derivationIn(idl, instruction, type, fixed) ?? [])
    .sort((a, b) => a.needs.size - b.needs.size);
  const parameters = new Parameters([...(derivation?.needs.values() ?? [])], readSolanaAddress, ["address"]);
  const needs = new Map([...(derivation?.needs.keys() ?? [])].map((key, i) => [key, parameters.members[i] as Member]));
  const members = membersOfType(idl, type);
  const addressField = fieldName(
    "address",
    members.map(([name]) => name),
  );

  async function addressOf(chain: SolanaChain, fields: Fields): Promise<string> {
    const given = parameters.members.filter(([name]) => fields[name] !== undefined);
    if (fields.address !== undefined && given.length === 0) return fields.address as string;
    const finder =
      derivation &&
      new AccountFinder(chain, app, derivation.instruction, {
        address: ({ key }) => fixed.get(key) ?? (fields[needs.get(`account ${key}`)?.[0] ?? ""] as string | undefined),
        argument(path) {
          const member = needs.get(`arg ${path}`);
          return member && seedBytes(member[1], fields[member[0]]);
        },
      });
    const isComplete = fields.address === undefined && given.length === needs.size;
    const found = isComplete && derivation && (await finder?.find(derivation.account));
    if (found) return found;
    const names = parameters.members.map(([name]) => name).join(" and ");
    throw failure("invalid_request", names ? `give either ${names}, or address` : "address: is required");
  }

  return {
    description: `Read a ${type} account`,
    path,
    input: (address) => ({
      ...z.object(parameters.shape()).partial().shape,
      address: address.optional().describe("Solana: the account's address, in place of its seeds"),
    }),
    output: answerSchema([[addressField, { kind: "address" }], ...members]),
    isDear: true,
    async run(own, fields) {
      const chain = own as SolanaChain;
      const [address, program] = [await addressOf(chain, fields), chain.program(app)];
      const account = await chain.account(address);
      if (account?.owner !== program.address || program.typeOfAccount(account.data) !== type)
        throw failure("not_found", `there is no ${type} account of ${app} at ${address}`);
      return { [addressField]: address, ...program.decodeAccount<Fields>(type, account.data) };
    },
  };
}

function derivationIn(
  idl: Idl,
  instruction: IdlInstruction,
  type: string,
  fixed: ReadonlyMap<string, string>,
): Derivation | undefined {
  const [all, args, needs] = [flatAccounts(instruction), membersOf(idl, instruction.args), new Map<string, Member>()];
  /** Notes what its address needs, and says whether a request can give all of that. */
  function visit(it: FlatAccount, waiting: FlatAccount[]): boolean {
    if (it.address || fixed.has(it.key)) return true;
    if (!it.pda) return needs.set(`account ${it.key}`, [it.key, { kind: "address" }]).size > 0;
    return [...it.pda.seeds, it.pda.program ?? []].flat().every((seed) => {
      if (seed.kind === "const") return true;
      if (seed.kind === "account") {
        const source = accountInSeed(all, it, seed.path)?.source;
        return source !== undefined && ![...waiting, it].includes(source) && visit(source, [...waiting, it]);
      }
      const source = seedSource(args, seed.path);
      if (source) needs.set(`arg ${seed.path}`, [source.path.at(-1) as string, source.type]);
      return source !== undefined;
    });
  }
  const account = all.find(({ name, pda }) => pda && routeName(name) === routeName(type.replace(/.*::/, "")));
  return account && visit(account, []) ? { instruction, account, needs } : undefined;
}
