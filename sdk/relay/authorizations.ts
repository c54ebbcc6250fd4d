// Whoever was given an authorization can use it, whatever they then say. So only a node tells what became of one.

import bs58 from "bs58";
import { z } from "zod";
import { type Hex, keccak } from "../bytes.ts";
import type { Chain } from "../chains/chain.ts";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { readTransaction } from "../chains/solana/parse.ts";
import { fetchLanded } from "../chains/solana/status.ts";
import { BLOCKHASH_LIFE, CONFIRMED } from "../chains/solana/submit.ts";
import { stepsOf } from "../chains/steps.ts";
import type { PreparedTransaction } from "../chains/transactions.ts";
import { failure } from "../errors.ts";
import { type Journal, type JournalEntry, journalEntry } from "../journal.ts";
import { stringifyJson } from "../json.ts";
import { poll } from "../poll.ts";

/** For the node to finalize the last block in which an attempt could land. */
const FINALITY_WAIT_MS = 90_000;
/** By which a relayer's blockhash may have been ahead of the user's node. */
const LAG_SLOTS = 64;
/** A transaction lands within its blockhash's life, which takes more slots than blocks where leaders skip theirs. */
const LANDING_SLOTS = 4 * BLOCKHASH_LIFE;

/** Twice a blockhash's life on a public cluster, with the time to finalize it. */
const EXPIRY_WAIT_MS = 180_000;
const [MAX_KEPT, MAX_UNDER_WAY] = [256, 10_000];

const givenSchema = z.object({
  /** The newest block or slot before the relayer had it. */
  since: z.int(),
  /** EVM. */
  nonce: z.string().optional(),
  /** Solana, with the user's signature. */
  transaction: z.string().optional(),
});
type Given = z.infer<typeof givenSchema>;

/** What to use in place of a new authorization: on EVM its nonce, and on Solana all of it. */
export type Reuse = { nonce?: Hex; transaction?: string };

type Outcome = Reuse | "used" | "expired" | "unknown";

export const nameOf = ({ nonce, transaction }: Omit<Given, "since">): string => `${nonce ?? transaction}`;

/** Those that this process gave out and has not seen fail. A like payment meanwhile is a second one. */
const underWay = new Set<string>();

/** The authorizations of one action with the same fields that a relayer has, and that were not seen to succeed. */
export class Attempts {
  readonly #chain: Chain;
  readonly #action: string;
  readonly #module: string;
  readonly #signer: string;
  readonly #entry: JournalEntry<Given[]>;

  /** @param request As parsed, so that a field's spelling makes no difference. */
  constructor(chain: Chain, journal: Journal, action: string, request: { from: string }) {
    this.#chain = chain;
    this.#action = action;
    this.#module = action.split("/")[0] as string;
    this.#signer = request.from;
    const { chainId, contracts } = chain.deployment;
    const id = keccak(new TextEncoder().encode(stringifyJson([chainId, contracts[this.#module], action, request])));
    this.#entry = journalEntry(journal, `authorization/${id}`, z.array(givenSchema));
  }

  /** Call just before the relayer is given it: the process may end before any answer comes. */
  async begin({ nonce, transaction }: Reuse): Promise<Given> {
    const given = this.#keep({ since: await this.#chain.head(), nonce, transaction });
    underWay.add(nameOf(given));
    if (underWay.size > MAX_UNDER_WAY) underWay.delete(underWay.values().next().value as string);
    return given;
  }

  /** Even after it was seen to succeed: the caller may go by what it was told last. */
  noteFailure(given: Given): void {
    underWay.delete(nameOf(this.#keep(given)));
  }

  #keep(given: Given): Given {
    const all = this.#load();
    const known = all.find((it) => nameOf(it) === nameOf(given));
    if (!known) this.#entry.save([...all, given].slice(-MAX_KEPT));
    return known ?? given;
  }

  forget(given: Omit<Given, "since">): void {
    underWay.delete(nameOf(given));
    const rest = this.#load().filter((it) => nameOf(it) !== nameOf(given));
    if (rest.length > 0) this.#entry.save(rest);
    else this.#entry.erase();
  }

  #load(): Given[] {
    return this.#entry.load() ?? [];
  }

  /** Whether it has been used. @param hash Of the transaction that the relayer says used it. */
  isUsed({ nonce, transaction }: Given, hash: string): Promise<boolean> {
    return this.#chain.match({
      evm: (evm) => evm.view(this.#module, "isNonceUsed", this.#signer, nonce),
      solana: (solana) => hasCosigned(solana, hash, `${transaction}`),
    });
  }

  /** What a retry must use again, so that it and the attempt in doubt cannot both be paid. */
  async reuse(): Promise<Reuse> {
    const given = this.#load().find((it) => !underWay.has(nameOf(it)));
    if (!given) return {};
    const outcome = await this.#chain.match<Promise<Outcome>>({
      evm: async () => ((await this.isUsed(given, "")) ? "used" : { nonce: given.nonce as Hex }),
      solana: (solana) => cosignedOutcome(solana, this.#signer, given),
    });
    if (typeof outcome === "object") return outcome;
    this.forget(given);
    if (outcome === "expired") return this.reuse();
    const [last, next] = [`the last such ${this.#action}`, "Nothing was signed now; ask again only to pay once more"];
    if (outcome === "unknown")
      throw failure("outcome_unknown", `the node no longer shows if ${last} went through. ${next}`);
    const unless = given.nonce ? ", unless you cancelled its nonce" : "";
    throw failure("already_paid", `${last} went through, though it seemed to fail${unless}. ${next}`);
  }

  /**
   * Before the signer pays for the action itself. On Solana this waits until the attempt in doubt has expired. On EVM
   * it gives the transaction that cancels it, which must go first.
   */
  async end(): Promise<{ transactions: PreparedTransaction[]; nonce?: Hex }> {
    const left = await poll(EXPIRY_WAIT_MS, [], async () => {
      const it = await this.reuse();
      return it.transaction ? undefined : it;
    });
    if (!left) throw failure("outcome_unknown", `the last such ${this.#action} may still be paid; ask again later`);
    const { nonce } = left;
    if (!nonce) return { transactions: [] };
    const summary = "Cancel the earlier try at this, which a relayer could still send";
    const transactions = await this.#chain.prepare(this.#signer, {
      evm: async (evm) => stepsOf(this.#module).evmStep(evm, summary, "cancelAuthorization", nonce),
      solana: async () => [],
    });
    return { transactions, nonce };
  }
}

/** The fee key signs last, so the user's signature, and not the hash, is what names the transaction. */
async function hasCosigned(chain: SolanaChain, hash: string, transaction: string): Promise<boolean> {
  const own = readTransaction(transaction).signatures.slice(1);
  const landed = await fetchLanded(chain, hash);
  return !!landed && !landed.meta.err && own.some((it) => landed.transaction.signatures.includes(bs58.encode(it)));
}

async function cosignedOutcome(chain: SolanaChain, signer: string, given: Given): Promise<Outcome> {
  const transaction = `${given.transaction}`;
  const { recentBlockhash } = readTransaction(transaction).message;
  const isValidAt = async (commitment: string): Promise<boolean> =>
    (await chain.rpc<{ value: boolean }>("isBlockhashValid", recentBlockhash, { commitment })).value;
  // This comes before the search, or one that lands between the two would be taken for expired.
  const life = await poll(FINALITY_WAIT_MS, [], async () => {
    // A node also calls a blockhash invalid that it has yet to reach.
    const hasReached = (await chain.finalized()) > given.since + LAG_SLOTS;
    if (await isValidAt("confirmed")) return "live";
    return hasReached && !(await isValidAt("finalized")) ? "over" : undefined;
  });
  if (!life)
    throw failure("node_unavailable", "the node has not finalized the blocks in which the last try could land");

  for (let before: string | undefined; ; ) {
    const options = { ...CONFIRMED, before };
    const page = await chain.rpc<{ signature: string; slot: number }[]>("getSignaturesForAddress", signer, options);
    for (const { signature, slot } of page) {
      const isInReach = slot >= given.since && slot <= given.since + LANDING_SLOTS;
      if (isInReach && (await hasCosigned(chain, signature, transaction))) return "used";
    }
    const oldest = page.at(-1);
    if (!oldest || oldest.slot < given.since) break;
    before = oldest.signature;
  }
  if (life === "live") return { transaction };
  return (await chain.rpc<number>("getFirstAvailableBlock")) > given.since ? "unknown" : "expired";
}
