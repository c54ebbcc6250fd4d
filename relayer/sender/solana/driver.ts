import { type Signed, signSolana } from "../../../host/signing/sign.ts";
import { RpcError } from "../../../sdk/chains/rpc.ts";
import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import { readTransaction } from "../../../sdk/chains/solana/parse.ts";
import { prepare, rentOf, simulateBytes } from "../../../sdk/chains/solana/prepare.ts";
import type { PreparedSolana } from "../../../sdk/chains/transactions.ts";
import { Gatherer } from "../batch/gatherer.ts";
import { Changes } from "../book.ts";
import { type Driver, type DriverParts, Paused, type Turn, tooLittle, UNAFFORDABLE, verdictOf } from "../driver.ts";
import { batchStep, conclude, solanaBatcher } from "./batch.ts";
import { actionStep, feeOf, pricing } from "./build.ts";
import type { PaidStep } from "./purse.ts";
import { expired, type Finality, settle } from "./settle.ts";
import type { SolanaSend, SolanaState } from "./state.ts";

/** What a key must afford before it takes a job, until a job shows that it needs more. */
const USUAL_LAMPORTS = 10_000n;

/** It was simulated just before, and only a status ends a job. The relayer does its own retries. */
const SENDING = { encoding: "base64", skipPreflight: true, preflightCommitment: "confirmed", maxRetries: 0 };

const isOwn = ({ state }: SolanaSend): boolean => !("cosigned" in state);

/** Sends the same bytes until they land or surely cannot. Only then is anything signed again. */
export class SolanaDriver implements Driver {
  readonly #chain: SolanaChain;
  readonly #parts: DriverParts<SolanaState>;
  #broadcastAt = new Map<string, number>();
  readonly #paused = new Paused();
  readonly #gatherer: Gatherer<SolanaState>;
  #wanted = USUAL_LAMPORTS;
  /** What the key must keep, to stay exempt from rent. */
  #reserve?: bigint;

  constructor(chain: SolanaChain, parts: DriverParts<SolanaState>) {
    this.#chain = chain;
    this.#parts = parts;
    this.#gatherer = new Gatherer(parts, solanaBatcher(chain, parts));
  }

  balance(): Promise<bigint> {
    return this.#chain.balance(this.#parts.signer.address);
  }

  async turn(takesMore: boolean): Promise<Turn> {
    const [chain, { signer, book }] = [this.#chain, this.#parts];
    this.#reserve ??= await rentOf(chain, [0]);
    const [final, balance, sends] = await Promise.all([
      chain.rpc<Finality>("getEpochInfo", { commitment: "finalized" }),
      chain.balance(signer.address),
      book.unmined(),
    ]);
    const { unseen, hasMoved } = await settle(
      chain,
      this.#parts,
      sends.filter(({ state }) => state.signed),
      final,
    );
    await this.#broadcast(unseen);
    if (!takesMore) return { balance, hasMoved };

    const spare = unseen.reduce((left, { state }) => left - BigInt(state.cost), balance - this.#reserve);
    // What a user has signed expires, and needs no nonce, so it does not wait for room.
    const { maxInFlight } = this.#parts.config;
    const unsigned = this.#paused.leaveOut(sends.filter(({ state }) => !state.signed));
    const room = Math.max(0, maxInFlight - unseen.filter(isOwn).length);
    const [held, cosigned] = [unsigned.filter(isOwn), unsigned.filter((it) => !isOwn(it)).slice(0, maxInFlight)];
    const affordable = Number(spare / this.#wanted);
    // Before any job is taken: one that this key cannot sign for must stay free for the others.
    const slot = await chain.head();
    const more = await book.take(signer.fault ? 0 : Math.min(room, affordable) - held.length);
    const own = await book.withinRisk(await this.#gatherer.gather([...held, ...more], room), this.#parts.config);
    const taken = [...cosigned, ...own];
    const { fresh, isShort } = await this.#signAll(taken, spare, final, slot);
    await this.#broadcast([...unseen, ...fresh]);
    return {
      balance,
      reason: isShort || affordable <= 0 ? tooLittle(balance, "lamports") : undefined,
      hasMoved: hasMoved || fresh.length > 0,
    };
  }

  async #signAll(
    sends: SolanaSend[],
    funds: bigint,
    final: Finality,
    slot: number,
  ): Promise<{ fresh: SolanaSend[]; isShort: boolean }> {
    const changes = new Changes<SolanaState>();
    // A signature can be a paid call, and a co-signed job that is too dear comes back in every turn.
    const isTooDear = (state: SolanaState): boolean => !("batch" in state) && BigInt(state.cost) > funds;
    const outcomes = await Promise.allSettled(
      sends.map(({ state }) => (isTooDear(state) ? state : this.#sign(state, slot))),
    );
    let [spare, isShort] = [funds, false];
    try {
      for (const [i, send] of sends.entries()) {
        const [outcome, { state }] = [outcomes[i] as PromiseSettledResult<SolanaState>, send];
        const cost = BigInt(state.cost);
        const fault = outcome.status === "rejected" ? outcome.reason.code : undefined;
        const isUnable = cost > spare || fault === "signer_unavailable";
        if ("cosigned" in state && !state.mayHaveLanded && final.blockHeight > state.cosigned.lastValidBlockHeight) {
          changes.close(send, { error: expired().toJSON(), spent: 0n });
        } else if (isUnable && "batch" in state && state.batch.spent === "0" && !state.batch.failure) {
          changes.close(send, UNAFFORDABLE);
          // One that has begun goes on: it has paid a part of its cost, and its simulation checks the rest.
        } else if (isUnable && !("batch" in state)) {
          isShort = true;
          if ("cosigned" in state) continue;
          this.#wanted = cost;
          changes.giveBack.push(send);
        } else if (outcome.status === "fulfilled") {
          changes.save.push({ ...send, state: outcome.value });
          changes.start.push(send.job as string);
          spare -= cost;
        } else if (fault !== "node_unavailable" && fault !== "signer_unavailable") {
          const error = verdictOf(outcome.reason, send);
          if (error) conclude(this.#parts, changes, send, { error, spent: 0n });
          else this.#paused.add(send);
        }
      }
    } finally {
      await this.#parts.book.commit(changes);
    }
    if (!isShort && changes.save.length > 0) this.#wanted = USUAL_LAMPORTS;
    return { fresh: changes.save, isShort };
  }

  /** Simulates too. What it signs counts for nothing until it is stored, since nothing is broadcast before that. */
  async #sign(state: SolanaState, slot: number): Promise<SolanaState> {
    const [chain, { signer, config }] = [this.#chain, this.#parts];
    if ("cosigned" in state) {
      const { transaction, ...lifetime } = state.cosigned;
      // Its signature is the same each time, and is what the chain is then asked for.
      if (!state.mayHaveLanded) await simulateBytes(chain, transaction, false);
      return { ...state, signed: { ...(await signSolana(signer, readTransaction(transaction))), ...lifetime } };
    }
    const { step, purse }: PaidStep =
      "batch" in state
        ? { step: await batchStep(chain, signer.address, state.batch) }
        : await actionStep(chain, signer.address, state);
    const { price, instruction } = await pricing(chain, step, config.feeCap, BigInt(state.floor ?? 0));
    const [prepared] = (await prepare(chain, signer.address, [
      { ...step, instructions: [instruction, ...step.instructions] },
    ])) as [PreparedSolana];
    const lifetime = { slot, lastValidBlockHeight: prepared.lastValidBlockHeight };
    const transaction = readTransaction(prepared);
    if (purse) transaction.sign([purse]);
    const signed = { ...(await signSolana(signer, transaction)), ...lifetime };
    return { ...state, price: `${price}`, fee: `${feeOf(transaction, price)}`, signed };
  }

  async #broadcast(sends: SolanaSend[]): Promise<void> {
    const { config, log } = this.#parts;
    const all = sends.map(({ state }) => state.signed as Signed);
    this.#broadcastAt = new Map(all.map(({ hash }) => [hash, this.#broadcastAt.get(hash) ?? 0]));
    for (const { hash, raw } of all) {
      if (Date.now() - (this.#broadcastAt.get(hash) ?? 0) < config.resendSeconds * 1000) continue;
      await this.#chain.rpc("sendTransaction", raw, SENDING).catch((error) => {
        if (!(error instanceof RpcError)) throw error;
        log.debug({ hash }, `the node refused a broadcast: ${error.message}`);
      });
      this.#broadcastAt.set(hash, Date.now());
    }
  }
}
