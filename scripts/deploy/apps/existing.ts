// A contract or program that is there already: its code, and where its past begins.
import { toQuantity } from "ethers";
import { sha256 } from "../../../host/sha256.ts";
import type { Chain } from "../../../sdk/chains/chain.ts";
import type { EvmChain } from "../../../sdk/chains/evm/chain.ts";
import { jsonRpc, lacksBlock, RpcError } from "../../../sdk/chains/rpc.ts";
import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import { programDataOf } from "../../../sdk/chains/solana/derive.ts";
import { fetchLanded } from "../../../sdk/chains/solana/status.ts";
import { CONFIRMED } from "../../../sdk/chains/solana/submit.ts";
import type { Code } from "../../../sdk/deployment/manifest.ts";
import { failure } from "../../../sdk/errors.ts";
import { poll } from "../../../sdk/waiting/poll.ts";
import { fill, placeholdersIn } from "../../../toolchain/app/placeholders.ts";
import { idlAt } from "../../../toolchain/app/program.ts";
import type { AppSource, Side } from "../../../toolchain/app/read.ts";
import { codeHashAt } from "../evm/code.ts";
import type { Site } from "../site.ts";
import { readProgram } from "../solana/loader.ts";
import type { Target } from "../target.ts";
import { type AppPlan, isSameJson, recordOf, refuseShared, replaceCode } from "./listing.ts";
import { valuesOf } from "./values.ts";

/** A testnet that is no longer is read from its start, if its node cannot say when a contract was made. */
const SHORT_CHAIN = 100_000;
const SIGNATURES_A_PAGE = 1000;
const MOST_PAGES = 20;
const NODE_MS = 60_000;
const START_FIELD = { evm: "evm.startBlock", solana: "solana.startSlot" };

/** Nothing, if no contract or program is at the address. */
export function foreignCode(chain: Chain, address: string): Promise<Code | undefined> {
  return chain.match<Promise<Code | undefined>>({
    async evm(evm) {
      const hash = await codeHashAt(evm, address);
      return hash ? { address, hash, isForeign: true } : undefined;
    },
    async solana(solana) {
      type Info = { value: { executable: boolean; data: [string] } | null };
      const { value } = await solana.rpc<Info>("getAccountInfo", address, { ...CONFIRMED, encoding: "base64" });
      if (!value?.executable) return undefined;
      // An older loader keeps the code in the program's own account, and lets nobody replace it.
      const fixed = { code: Buffer.from(value.data[0], "base64"), authority: null };
      const { code, authority } = (await readProgram(solana, address)) ?? fixed;
      return { address, hash: sha256(code), authority, isForeign: true };
    },
  });
}

/** @param addresses By module and by app, as they will be when its turn comes. */
export async function planExisting(site: Site, app: AppSource, addresses: Record<string, string>): Promise<AppPlan> {
  const [{ manifest }, { name, path }, chain] = [site, app, site.chain()];
  const [{ family, origin }, record] = [manifest, recordOf(site, name)];
  const { existing, description } = app[family] as Side;
  const { address, startBlock: given } = existing as NonNullable<Side["existing"]>;
  refuseShared(addresses, app, `${family}.address`, address);
  const code = await foreignCode(chain, address);
  if (!code) {
    const what = family === "evm" ? "contract" : "program";
    throw failure("invalid_config", `${path}: ${family}.address: ${manifest.name} has no ${what} at ${address}`);
  }
  if (given !== undefined && given > (await chain.head()))
    throw failure("invalid_config", `${path}: ${START_FIELD[family]}: ${manifest.name} has not reached ${given}`);

  const listed = manifest.contracts[name];
  const isSame = listed === address;
  // One that this deployment made stays its own: its libraries are still checked, and its authority can be passed on.
  const isOwn = isSame && !origin.code[name]?.isForeign;
  const startBlock = given ?? (isSame ? record.startBlock : await findStart(site, app, address));
  const isAltered = isSame && !isOwn && !isSameJson(origin.code[name], code);
  const { accounts, idl } = description;
  return {
    steps: [],
    changes: isSame ? (isAltered ? [`the code at ${address}, or who can replace it`] : []) : ["its address"],
    outcome: isSame ? undefined : `the events of ${listed} leave the index`,
    isUnrecorded: startBlock !== record.startBlock,
    description() {
      const values = valuesOf(site, app, { ...addresses, [name]: address });
      if (!placeholdersIn(accounts).every((it) => values.has(it))) return undefined;
      return { ...description, idl: idl && idlAt(idl, address, addresses), accounts: fill(accounts, values, "") };
    },
    record() {
      record.startBlock = startBlock;
      if (isOwn) return address;
      replaceCode(site, name, { [name]: code });
      record.hash = undefined;
      return address;
    },
  };
}

async function findStart(site: Site, app: AppSource, address: string): Promise<number> {
  const [{ manifest, target }, chain] = [site, site.chain()];
  // As on a local chain, whose index begins with the chain.
  if (manifest.startBlock === 0 && !target.isMainnet) return 0;
  const found = await chain
    .match({ evm: (evm) => firstBlock(evm, target, address), solana: (solana) => firstSlot(solana, address) })
    .catch((error) => {
      if (!(error instanceof RpcError)) throw error;
    });
  if (found) return found;
  if (!target.isMainnet && (found === 0 || (await chain.head()) <= SHORT_CHAIN)) return 0;
  const cause = `this node cannot say when ${address} was deployed, and the index must begin there; an explorer shows it`;
  throw failure("invalid_config", `${app.path}: ${START_FIELD[manifest.family]}: is required, since ${cause}`);
}

/** Nothing, if the node has pruned that state. The search goes back from the head, by steps that double. */
async function firstBlock(chain: EvmChain, { rpcUrl, name }: Target, address: string): Promise<number | undefined> {
  // Not the chain's own, which takes a block that the node lacks for a delay, and waits.
  const rpc = jsonRpc(rpcUrl, name);
  const codeAt = (block: number): Promise<string | undefined> =>
    poll(NODE_MS, ["node_unavailable"], () =>
      rpc<string>("eth_getCode", address, toQuantity(block)).catch((error) => {
        if (lacksBlock(error)) return "pruned";
        throw error;
      }),
    );
  let [without, having] = [-1, await chain.head()];
  for (let step = 1; having - without > 1; step *= 2) {
    const block = without < 0 ? Math.max(having - step, 0) : Math.floor((without + having) / 2);
    const code = await codeAt(block);
    if (!code?.startsWith("0x")) return undefined;
    if (code === "0x") without = block;
    else having = block;
  }
  return having;
}

/** The oldest transaction that a node has of a program's data is its deployment only if that account was empty before. */
async function firstSlot(chain: SolanaChain, address: string): Promise<number | undefined> {
  type Listed = { signature: string; slot: number };
  const data = programDataOf(address);
  let oldest: Listed | undefined;
  for (let pages = 0; pages < MOST_PAGES; pages++) {
    const query = { ...CONFIRMED, limit: SIGNATURES_A_PAGE, before: oldest?.signature };
    const page = await chain.rpc<Listed[]>("getSignaturesForAddress", data, query);
    oldest = page.at(-1) ?? oldest;
    if (page.length < SIGNATURES_A_PAGE) break;
  }
  const landed = oldest && (await fetchLanded(chain, oldest.signature));
  if (landed?.meta.preBalances[landed.transaction.message.accountKeys.indexOf(data)] === 0) return landed.slot;
  // One that came with its chain was last written in slot 0.
  const header = await chain.account(data, { ...CONFIRMED, dataSlice: { offset: 4, length: 8 } });
  return header?.data.every((byte) => byte === 0) ? 0 : undefined;
}
