// On Solana a batch is several transactions, one after another: the parts of its upload, then the one that records it.
import type { SolanaChain, SolanaStep } from "../../../sdk/chains/solana/chain.ts";
import { MAX_COMPUTE_UNITS, prepare } from "../../../sdk/chains/solana/prepare.ts";
import { type ErrorBody, failure } from "../../../sdk/errors.ts";
import { mostOnSolana, solanaBatch } from "../../../sdk/verifier/batch.ts";
import { discardStep } from "../../../sdk/verifier/upload.ts";
import { entryOf } from "../batch/batchable.ts";
import type { Batcher } from "../batch/gatherer.ts";
import type { Changes } from "../book.ts";
import type { DriverParts, Outcome } from "../driver.ts";
import { type ActionPayload, actionStep, mostCost, type SolanaBatch } from "./build.ts";
import type { SolanaSend, SolanaState } from "./state.ts";

export function solanaBatcher(chain: SolanaChain, { signer, config }: DriverParts<SolanaState>): Batcher<SolanaState> {
  const from = signer.address;
  return {
    most: (record) => mostOnSolana(entryOf(record).publicInputs.length),

    holds: ({ state }) =>
      actionStep(chain, from, state as ActionPayload)
        .then(({ step }) => prepare(chain, from, [step]))
        .then(
          () => true,
          () => false,
        ),

    async merge(keyId, records) {
      const { parts, last } = solanaBatch(chain, from, keyId, records.map(entryOf), true);
      const steps = [...parts, last];
      // Each job has reserved the fee of one transaction.
      if (steps.length > records.length) return undefined;
      const creates = steps.flatMap((step) => step.creates ?? []);
      const cost = await mostCost(chain, { ...last, creates }, steps.length, MAX_COMPUTE_UNITS, config.feeCap);
      const batch = { keyId, records, parts: parts.length, step: 0, spent: "0" };
      return { size: records.length, state: { batch, cost: `${cost}` } };
    },
  };
}

/** The transaction that a batch sends next. */
export async function batchStep(chain: SolanaChain, from: string, batch: SolanaBatch): Promise<SolanaStep> {
  const { parts, last, buffer } = solanaBatch(chain, from, batch.keyId, batch.records.map(entryOf), true);
  if (!batch.failure) return parts[batch.step] ?? last;
  if (await chain.load("verifier", "Buffer", buffer)) return discardStep(chain, from, buffer);
  throw failure("not_found", "the batch has no buffer to close");
}

export function isUploading(state: SolanaState): boolean {
  return "batch" in state && !state.batch.failure && state.batch.step < state.batch.parts;
}

/**
 * What follows a transaction's outcome: the send's end, or a batch's next step. A batch that fails first closes its buffer.
 * @param outcome Its `spent` is negative where a buffer's rent came back.
 */
export function conclude(
  { log }: DriverParts<SolanaState>,
  changes: Changes<SolanaState>,
  send: SolanaSend,
  outcome: Outcome,
): void {
  const { state } = send;
  if ("batch" in state && state.batch.failure && state.batch.step > 0 && outcome.error)
    log.warn(
      { batch: send.job },
      "a failed batch's buffer may still be open; verifier/discard-uploads returns its rent",
    );
  if ("batch" in state) advance(changes, send, state.batch, outcome);
  else changes.close(send, outcome);
}

function advance(changes: Changes<SolanaState>, send: SolanaSend, batch: SolanaBatch, outcome: Outcome): void {
  const { state } = send;
  const spent = BigInt(batch.spent) + (outcome.spent ?? 0n);
  const goOn = (next: Partial<SolanaBatch>): void =>
    void changes.save.push({
      ...send,
      block: null,
      state: { cost: state.cost, batch: { ...batch, ...next, spent: `${spent}` } },
    });

  const didNothing = (error: ErrorBody): ErrorBody => ({ ...error, code: "transaction_failed" });

  // Recording closes the buffer, so one that could still be closed shows that nothing was recorded.
  if (batch.failure) changes.close(send, { error: outcome.error ? batch.failure : didNothing(batch.failure), spent });
  else if (outcome.error) goOn({ failure: isUploading(state) ? didNothing(outcome.error) : outcome.error });
  else if (isUploading(state)) goOn({ step: batch.step + 1 });
  else changes.close(send, { ...outcome, spent });
}
