import { toQuantity } from "ethers";
import { capped, type Fees, type Market, raised, readMarket } from "../../../host/signing/evm-fees.ts";
import { signEvm } from "../../../host/signing/sign.ts";
import type { EvmChain } from "../../../sdk/chains/evm/chain.ts";
import { explain } from "../../../sdk/chains/evm/explain.ts";
import { RpcError } from "../../../sdk/chains/rpc.ts";
import { ignoring } from "../../../sdk/errors.ts";
import { Gatherer } from "../batch/gatherer.ts";
import { Changes, type Send } from "../book.ts";
import { type Driver, type DriverParts, Paused, type Turn, tooLittle, UNAFFORDABLE, verdictOf } from "../driver.ts";
import { evmBatcher } from "./batch.ts";
import { settle } from "./settle.ts";
import type { EvmState, EvmView, SignedState } from "./state.ts";
import { Twins } from "./twin.ts";

/** A plain transfer's 21,000, with room for the L2s that charge for data in gas. */
const BLANK_GAS = 200_000n;
/** What a key must afford before it takes a job, until a job shows that it needs more. */
const USUAL_GAS = 100_000n;
/** After this many replacement periods of refusals, the lowest nonce is spent on a blank. */
const REFUSED_PERIODS = 3;

/** Nodes' words for: it is accepted or mined, or will be once its fees, its funds or the pool allow. */
const NO_REFUSAL =
  /\bknown|already|nonce|underpriced|too low.*fee|fee.*(too low|less than)|price.*too low|funds|pool|replac/i;

type EvmSend = Send<EvmState>;
type View = EvmView & Market & { balance: bigint };

const signedOf = ({ state }: EvmSend): SignedState => state.signed as SignedState;
const feesOf = ({ fees }: SignedState): Fees => ({
  maxFeePerGas: BigInt(fees.maxFeePerGas),
  maxPriorityFeePerGas: BigInt(fees.maxPriorityFeePerGas),
});
const costOf = ({ gas, dataFee }: EvmState, { maxFeePerGas }: Fees): bigint =>
  BigInt(gas) * maxFeePerGas + BigInt(dataFee);

/** There is no nonce counter. The next nonce follows from the chain's count and the stored bytes, so it cannot run ahead. */
export class EvmDriver implements Driver {
  readonly #chain: EvmChain;
  readonly #parts: DriverParts<EvmState>;
  /** By hash, for the sends still waiting. After a restart it is empty, and all are broadcast again. */
  #broadcastAt = new Map<string, number>();
  #refusal?: { nonce: number; since: number; message: string };
  readonly #paused = new Paused();
  readonly #gatherer: Gatherer<EvmState>;
  readonly #twins: Twins;
  #gasWanted = USUAL_GAS;

  constructor(chain: EvmChain, parts: DriverParts<EvmState>) {
    this.#chain = chain;
    this.#parts = parts;
    this.#twins = new Twins(chain, parts.log);
    this.#gatherer = new Gatherer(
      parts,
      evmBatcher(chain, parts, (send) => this.#simulate(send)),
    );
  }

  balance(): Promise<bigint> {
    return this.#chain.balance(this.#parts.signer.address);
  }

  stop(): void {
    this.#twins.stop();
  }

  async turn(takesMore: boolean): Promise<Turn> {
    const view = await this.#look();
    this.#twins.noteFinal(view.finalized);
    const hasSettled = await settle(this.#chain, this.#parts, this.#twins, view);
    const sends = await this.#parts.book.unmined(view.mined);
    const waiting = sends.filter(({ nonce }) => nonce !== null);
    if (await this.#fillGap(waiting, view)) return { balance: view.balance, hasMoved: true };

    const stuck = await this.#replace(waiting, view);
    await this.#broadcast(waiting);
    const { fresh, reason } = takesMore ? await this.#signMore(sends, waiting, view) : { fresh: [], reason: undefined };
    await this.#broadcast([...waiting, ...fresh]);
    const refused =
      this.#refusal?.nonce === view.mined
        ? `the node refuses its next transaction: ${this.#refusal.message}`
        : undefined;
    return { balance: view.balance, reason: refused ?? stuck ?? reason, hasMoved: hasSettled || fresh.length > 0 };
  }

  async #look(): Promise<View> {
    const [chain, { address }] = [this.#chain, this.#parts.signer];
    const final = await chain.finalized();
    const [market, balance] = await Promise.all([readMarket(chain), chain.balance(address)]);
    // By number, so that a nonce which is unused here is unused in the finalized block, whichever nodes answered.
    const mined = await chain.rpc<string>("eth_getTransactionCount", address, toQuantity(market.head));
    return { ...market, finalized: Math.min(final, market.head), mined: Number(mined), balance };
  }

  /** A nonce that no stored transaction has would hold up every later one. */
  async #fillGap(waiting: EvmSend[], view: View): Promise<boolean> {
    const gap = waiting.findIndex(({ nonce }, i) => nonce !== view.mined + i);
    if (gap < 0) return false;
    const { signer, book, config, log } = this.#parts;
    const nonce = view.mined + gap;
    const blank = { to: signer.address, data: "0x", gas: `${BLANK_GAS}`, dataFee: "0" };
    await book.add(nonce, await this.#sign(blank, nonce, capped(view.fees, config.feeCap), view));
    log.warn({ nonce }, "filling a gap in the nonces");
    return true;
  }

  /** Raises the fees of what is overdue, and changes `waiting` to match. Says why the lowest nonce cannot be helped. */
  async #replace(waiting: EvmSend[], view: View): Promise<string | undefined> {
    const { book, config, log } = this.#parts;
    const [changes, periodMs] = [new Changes<EvmState>(), config.replaceSeconds * 1000];
    let stuck: string | undefined;
    for (const [i, send] of waiting.entries()) {
      const [signed, nonce] = [signedOf(send), send.nonce as number];
      if (send.block !== null) {
        log.warn({ job: send.job, nonce }, "a transaction that was mined is no longer; sending it again");
        waiting[i] = {
          ...send,
          block: null,
          done: false,
          state: { ...send.state, signed: { ...signed, at: Date.now() } },
        };
        changes.save.push(waiting[i]);
        continue;
      }
      const last = feesOf(signed);
      const isCheap =
        last.maxFeePerGas < view.baseFee + view.fees.maxPriorityFeePerGas ||
        last.maxPriorityFeePerGas < view.fees.maxPriorityFeePerGas;
      // A later one that pays enough waits only for the lowest.
      if (Date.now() - signed.at < periodMs || (i > 0 && !isCheap)) continue;
      const fees = raised(last, view.fees, config.feeCap);
      const isRefused = this.#refusal?.nonce === nonce && Date.now() - this.#refusal.since > REFUSED_PERIODS * periodMs;
      // A blank is worth trying at the same fees too: a node that refuses the call holds nothing to outbid.
      const next = fees ?? (isRefused && !signed.attempts.at(-1)?.isBlank ? last : undefined);
      if (!next || costOf(send.state, next) > view.balance) {
        if (i === 0)
          stuck = next
            ? tooLittle(view.balance, "wei")
            : `its next transaction is not mined, and its fees are at the cap of ${config.feeCap}`;
        continue;
      }
      const state = await this.#sign(send.state, nonce, next, view, isRefused).catch(ignoring("signer_unavailable"));
      if (!state) continue;
      waiting[i] = { ...send, state };
      changes.save.push(waiting[i]);
      log.info(
        { job: send.job, nonce, maxFeePerGas: `${next.maxFeePerGas}`, isBlank: isRefused },
        "replacing a transaction",
      );
    }
    await book.commit(changes);
    return stuck;
  }

  async #signMore(sends: EvmSend[], waiting: EvmSend[], view: View): Promise<{ fresh: EvmSend[]; reason?: string }> {
    const { signer, book, config } = this.#parts;
    if (view.baseFee > config.feeCap)
      return { fresh: [], reason: `the base fee, ${view.baseFee}, is above the cap of ${config.feeCap}` };
    const [fees, room] = [capped(view.fees, config.feeCap), Math.max(0, config.maxInFlight - waiting.length)];
    let spare = waiting.reduce((left, it) => left - costOf(it.state, feesOf(signedOf(it))), view.balance);
    const held = this.#paused.leaveOut(sends.filter(({ nonce }) => nonce === null));
    const affordable = Number(spare / (this.#gasWanted * fees.maxFeePerGas + 1n));
    const more = await book.take(signer.fault ? 0 : Math.min(room, affordable) - held.length);
    const taken = await book.withinRisk(await this.#gatherer.gather([...held, ...more], room), config);
    const failures = await Promise.all(taken.map((send) => this.#simulate(send)));

    const [changes, fresh] = [new Changes<EvmState>(), [] as EvmSend[]];
    for (const [i, send] of taken.entries()) {
      const cost = costOf(send.state, fees);
      if (failures[i]) {
        const error = verdictOf(failures[i], send);
        const outcome = error && (await this.#twins.outcomeOf(send.state, { error, spent: 0n }, view));
        if (outcome) changes.close(send, outcome);
        else this.#paused.add(send);
        continue;
      }
      const nonce = view.mined + waiting.length + fresh.length;
      const state =
        cost <= spare && (await this.#sign(send.state, nonce, fees, view).catch(ignoring("signer_unavailable")));
      if (state) {
        fresh.push({ ...send, nonce, state });
        changes.start.push(send.job as string);
        spare -= cost;
      } else if (send.state.isBatch) {
        changes.close(send, UNAFFORDABLE);
      } else {
        this.#gasWanted = cost / (fees.maxFeePerGas || 1n) + 1n;
        changes.giveBack.push(send);
      }
    }
    changes.save.push(...fresh);
    await book.commit(changes);
    const isShort = affordable <= 0 || changes.giveBack.length > 0;
    if (!isShort && fresh.length > 0) this.#gasWanted = USUAL_GAS;
    return { fresh, reason: isShort ? tooLittle(view.balance, "wei") : undefined };
  }

  /** Gives the error, if it would fail. The chain may have moved since the job was accepted. */
  #simulate({ state: { to, data, gas } }: EvmSend): Promise<unknown> {
    const call = { from: this.#parts.signer.address, to, data, gas: toQuantity(BigInt(gas)) };
    return this.#chain.rpc("eth_call", call, "latest").then(
      () => undefined,
      (error) => explain(this.#chain, error, to),
    );
  }

  async #sign(state: EvmState, nonce: number, fees: Fees, { finalized }: View, isBlank = false): Promise<EvmState> {
    const { signer } = this.#parts;
    const call = isBlank
      ? { to: signer.address, gasLimit: BLANK_GAS < BigInt(state.gas) ? BLANK_GAS : state.gas }
      : { to: state.to, data: state.data, gasLimit: state.gas };
    const { hash, raw } = await signEvm(this.#chain, signer, { ...call, nonce, ...fees });
    const { attempts = [], searched = finalized } = state.signed ?? {};
    const stored = { maxFeePerGas: `${fees.maxFeePerGas}`, maxPriorityFeePerGas: `${fees.maxPriorityFeePerGas}` };
    return {
      ...state,
      signed: {
        attempts: [...attempts, { hash, ...(isBlank && { isBlank }) }],
        raw,
        fees: stored,
        at: Date.now(),
        searched,
      },
    };
  }

  /** In the order of their nonces. No answer is a verdict: only a receipt ends a job. */
  async #broadcast(waiting: EvmSend[]): Promise<void> {
    const hashOf = (send: EvmSend): string => signedOf(send).attempts.at(-1)?.hash as string;
    this.#broadcastAt = new Map(waiting.map(hashOf).map((hash) => [hash, this.#broadcastAt.get(hash) ?? 0]));
    for (const [i, send] of waiting.entries()) {
      const [hash, nonce] = [hashOf(send), send.nonce as number];
      if (Date.now() - (this.#broadcastAt.get(hash) ?? 0) < this.#parts.config.resendSeconds * 1000) continue;
      const message = await this.#chain.rpc("eth_sendRawTransaction", signedOf(send).raw).then(
        () => undefined,
        (error) => (error instanceof RpcError ? error.message : Promise.reject(error)),
      );
      this.#broadcastAt.set(hash, Date.now());
      if (i > 0) continue;
      const since = this.#refusal?.nonce === nonce ? this.#refusal.since : Date.now();
      this.#refusal = message === undefined || NO_REFUSAL.test(message) ? undefined : { nonce, since, message };
    }
  }
}
