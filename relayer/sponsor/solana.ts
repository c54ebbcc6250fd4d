import { randomBytes } from "node:crypto";
import { PublicKey, TransactionInstruction } from "@solana/web3.js";
import { sha256 } from "../../host/sha256.ts";
import type { SolanaChain } from "../../sdk/chains/solana/chain.ts";
import { MEMO_PROGRAM, readTransaction } from "../../sdk/chains/solana/parse.ts";
import { MAX_COMPUTE_UNITS, prepare, simulateBytes, spareBytes } from "../../sdk/chains/solana/prepare.ts";
import { BLOCKHASH_LIFE, CONFIRMED } from "../../sdk/chains/solana/submit.ts";
import type { PreparedSolana } from "../../sdk/chains/transactions.ts";
import { failure, ignoring, ProofrailError, within } from "../../sdk/errors.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { solanaAuthorizationSchema } from "../../sdk/relay/sponsorship.ts";
import { poll } from "../../sdk/waiting/poll.ts";
import type { Sql } from "../database/database.ts";
import { lossCapOf, mostCost, onlyStep, paidStep, pricing, type SolanaPayload } from "../sender/solana/build.ts";
import { type PaidStep, purseLamports } from "../sender/solana/purse.ts";
import type { SenderConfig } from "../settings/network.ts";
import { checkInstructions, checkSigners } from "./cosigned.ts";
import type { Sponsor } from "./sponsor.ts";

/** A key whose sender has been gone for longer is unlikely to sign before a blockhash expires. */
const ABSENT_SECONDS = 60;
/** The blockhash is from the signer's node, which may be ahead of this one. */
const NODE_LAG_MS = 2000;

export function solanaSponsor(chain: SolanaChain, { feeCap }: SenderConfig, sql: Sql): Sponsor {
  const { name: network } = chain.deployment;
  const unavailable = (): Error =>
    failure("sponsor_unavailable", `no fee key on ${network} can pay now; /health says why`);
  const unlessUnfunded = (error: unknown): never => {
    throw error instanceof ProofrailError && error.code === "insufficient_funds" ? unavailable() : error;
  };

  /** Those that can pay come first, each in a random order. */
  async function feeKeys(): Promise<string[]> {
    const text = `select address from fee_keys where network = $1 and held_until > now() - make_interval(secs => $2)
      order by held_until > now() desc, reason is null desc, random()`;
    return (await sql.query<{ address: string }>(text, [network, ABSENT_SECONDS])).map(({ address }) => address);
  }

  return {
    async byProof(name, action, fields, raw) {
      const [keys, maxLamports] = [await feeKeys(), lossCapOf(action)];
      const isApp = maxLamports !== undefined;
      async function simulated(from: string): Promise<PaidStep> {
        const paid = await paidStep(chain, action, fields, [from, ...keys]);
        // A simulation needs a payer with funds. Without one, ours wait, and are simulated before anything is paid.
        await prepare(chain, from, [paid.step]).catch(ignoring(...(isApp ? [] : ["insufficient_funds"])));
        return paid;
      }
      let paid: PaidStep | undefined;
      for (const from of keys.length > 0 || isApp ? keys : [PublicKey.unique().toBase58()])
        paid ??= await simulated(from).catch(ignoring("insufficient_funds"));
      // Only its simulation checks an app's call, and an unchecked one would hold a budget and its `once` values.
      if (isApp && !paid) throw unavailable();
      const fees = await mostCost(chain, paid?.step ?? {}, isApp ? 2 : 1, MAX_COMPUTE_UNITS, feeCap);
      const cost = isApp ? fees + (await purseLamports(chain, maxLamports)) : fees;
      return {
        payload: { action: name, fields: raw, cost: `${cost}` } satisfies SolanaPayload,
        cost,
        revertCost: fees,
      };
    },

    async offer(action, request) {
      const payer = (await feeKeys()).find((key) => key !== request.from);
      if (!payer) throw unavailable();
      const step = await onlyStep(chain, action, { ...request, payer });
      // Or two equal payments under one blockhash would be one transaction.
      const memo = new TransactionInstruction({
        programId: new PublicKey(MEMO_PROGRAM),
        keys: [],
        data: Buffer.from(randomBytes(6).toString("base64")),
      });
      // A credential's answer has room for a wallet's guards or for the memo, and a second one would pay nobody.
      const body =
        spareBytes(payer, [...step.instructions, memo]) < 0 ? step.instructions : [...step.instructions, memo];
      const instructions = [(await pricing(chain, step, feeCap)).instruction, ...body];
      return (await prepare(chain, payer, [{ ...step, instructions }]).catch(unlessUnfunded))[0] as PreparedSolana;
    },

    bySignature(action, request, given) {
      const { transaction: raw } = within("authorization", () => parseFields(solanaAuthorizationSchema, given));
      const transaction = within("authorization", () => readTransaction(raw));
      const payer = checkSigners(transaction, request.from);
      return {
        effect: sha256(transaction.message.serialize()),
        async check() {
          if (!(await feeKeys()).includes(payer))
            throw failure(
              "invalid_authorization",
              "authorization: the transaction's payer is not a fee key in service",
            );
          const step = await onlyStep(chain, action, { ...request, payer });
          const { units, price } = checkInstructions(transaction, step.instructions, feeCap);
          // What is checked is what is stored, whatever else the given bytes held.
          const bytes = Buffer.from(transaction.serialize()).toString("base64");
          const simulate = (): Promise<{ slot: number }> => simulateBytes(chain, bytes, false).catch(unlessUnfunded);
          const { slot } = (await poll(NODE_LAG_MS, ["transaction_expired"], simulate)) ?? (await simulate());
          // Its blockhash was known in that slot, so it is no newer than this height.
          const height = await chain.rpc<number>("getBlockHeight", { ...CONFIRMED, minContextSlot: slot });
          const cosigned = { transaction: bytes, slot, lastValidBlockHeight: height + BLOCKHASH_LIFE };
          const cost = await mostCost(chain, step, 2, units, price);
          return { payload: { cosigned, cost: `${cost}` } satisfies SolanaPayload, cost, feeKey: payer };
        },
      };
    },
  };
}
