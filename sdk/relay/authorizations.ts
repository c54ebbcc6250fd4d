// Whoever was given an authorization can use it, whatever they then say. So only a node tells what became of one.
import bs58 from "bs58";
import { z } from "zod";
import { type Hex, keccak } from "../bytes.ts";
import type { Chain } from "../chains/chain.ts";
import type { SolanaChain } from "../chains/solana/chain.ts";
import { readTransaction } from "../chains/solana/parse.ts";
import { fetchLanded } from "../chains/solana/status.ts";
import { BLOCKHASH_LIFE, CONFIRMED } from "../chains/solana/submit.ts";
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

/** The attempts to have a relayer pay for one action with the same fields. */
export class Attempts {
  readonly #chain: Chain;
  readonly #action: string;
  readonly #signer: string;
  readonly #failed: JournalEntry<Given>;

  /** @param request As parsed, so that a field's spelling makes no difference. */
  constructor(chain: Chain, journal: Journal, action: string, request: { from: string }) {
    const id = keccak(new TextEncoder().encode(stringifyJson([chain.deployment.chainId, action, request])));
    this.#chain = chain;
    this.#action = action;
    this.#signer = request.from;
    this.#failed = journalEntry(journal, `authorization/${id}`, givenSchema);
  }

  /** Call just before the relayer is given it. */
  async describe({ nonce, transaction }: Reuse): Promise<Given> {
    return this.#failedAs({ nonce, transaction }) ?? { since: await this.#chain.head(), nonce, transaction };
  }

  noteFailure(given: Given): void {
    this.#failed.save(given);
  }

  forget(given: Given): void {
    if (this.#failedAs(given)) this.#failed.erase();
  }

  #failedAs({ nonce, transaction }: Omit<Given, "since">): Given | undefined {
    const failed = this.#failed.load();
    return failed && failed.nonce === nonce && failed.transaction === transaction ? failed : undefined;
  }

  /** Whether it has been used. @param hash Of the transaction that the relayer says used it. */
  isUsed({ nonce, transaction }: Given, hash: string): Promise<boolean> {
    return this.#chain.match({
      evm: (evm) => evm.view(this.#action.split("/")[0] as string, "isNonceUsed", this.#signer, nonce),
      solana: (solana) => hasCosigned(solana, hash, `${transaction}`),
    });
  }

  /** What a retry must use again, so that it and the attempt that failed cannot both be paid. */
  async reuse(): Promise<Reuse> {
    const given = this.#failed.load();
    if (!given) return {};
    const outcome = await this.#chain.match<Promise<Outcome>>({
      evm: async () => ((await this.isUsed(given, "")) ? "used" : { nonce: given.nonce as Hex }),
      solana: (solana) => cosignedOutcome(solana, this.#signer, given),
    });
    if (typeof outcome === "object") return outcome;
    this.forget(given);
    if (outcome === "expired") return {};
    const next = "Nothing was signed now; ask again only to pay once more";
    if (outcome === "used")
      throw failure("already_paid", `the last such ${this.#action} went through, though it seemed to fail. ${next}`);
    throw failure("outcome_unknown", `the node no longer shows if the last such ${this.#action} went through. ${next}`);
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
