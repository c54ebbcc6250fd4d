import type { z } from "zod";
import type { Chain } from "../../chains/chain.ts";
import { defineAction, refusal } from "../../modules/module.ts";
import { bytes32, integerField, unsignedField } from "../../parsing/schema.ts";
import { amountField } from "../../tokens/amount.ts";
import { spending } from "../../tokens/erc20.ts";
import { describeCoin, describeTokens, resolveErc20, resolveMint } from "../../tokens/resolve.ts";
import { associatedAddress } from "../../tokens/spl.ts";
import { checkWallet, inWallet } from "../../tokens/wallet.ts";
import { memberAccounts, tokenAccounts } from "../accounts.ts";
import { errors } from "../errors.ts";
import { accountKeyField, rollupIdField } from "../fields.ts";
import { checkCountable, MAX_FEE_FACTOR, PACKAGED_DEPTH, usualEntryFee } from "../limits.ts";
import type { Rollup } from "../shapes.ts";
import { checkRunning, fetchMember, fetchQueue, fetchRollup } from "../state.ts";
import { evmStep, solanaStep } from "../step.ts";

/** With a plain token, a rollup's very first deposit takes about three quarters of this. */
const DEPOSIT_GAS = 450_000n;

const shape = {
  rollupId: rollupIdField,
  amount: amountField("How much"),
  key: accountKeyField.optional(),
  keyId: bytes32(
    "The circuit's key that you trust; by default, the manifest's. Its maker could take the deposit",
  ).optional(),
  depth: integerField(`That circuit's depth; by default, ${PACKAGED_DEPTH}`, 0, 255).optional(),
  maxEntryFee: unsignedField(
    "In wei or lamports: the highest entry fee that you accept; by default 0.01 ETH or 0.002 SOL",
    96,
  ).optional(),
};

type Request = z.output<z.ZodObject<typeof shape>> & { from: string };

interface Plan {
  token: string;
  isFirst: boolean;
  /** For its entries. */
  fee: bigint;
  summary: string;
}

/** Anyone may open a rollup, with a key whose proofs they can forge. */
function checkCircuit({ deployment }: Chain, rollup: Rollup, request: Request): void {
  const { keyId = deployment.circuits?.rollup?.keyId, depth = PACKAGED_DEPTH } = request;
  if (rollup.keyId !== keyId || rollup.depth !== depth)
    throw refusal(errors, "untrusted_rollup", { keyId: rollup.keyId, depth: rollup.depth });
}

/** The contract's checks are made here too, since a call that waits on an approval cannot be simulated. */
async function plan(chain: Chain, request: Request): Promise<Plan> {
  const { rollupId, amount, key, from, maxEntryFee = MAX_FEE_FACTOR * usualEntryFee(chain) } = request;
  checkCountable(chain, amount);
  const [rollup, member] = await Promise.all([fetchRollup(chain, rollupId), fetchMember(chain, rollupId, from)]);
  checkRunning(rollup);
  checkCircuit(chain, rollup, request);
  const { entryFee } = await fetchQueue(chain, rollup);
  if (entryFee > maxEntryFee) throw refusal(errors, "entry_fee_too_high", { entryFee: `${entryFee}` });
  if (!member && !key) throw refusal(errors, "invalid_account_key");
  if (!member && rollup.accounts >= 2 ** rollup.depth) throw refusal(errors, "rollup_full");
  if (member && key !== undefined && key !== BigInt(member.key)) throw refusal(errors, "wrong_account_key");
  if (amount < BigInt(rollup.minDeposit)) throw refusal(errors, "below_min_deposit", { minDeposit: rollup.minDeposit });
  const fee = member ? entryFee : 2n * entryFee;
  const what = `${describeTokens(chain, rollup.token, amount)} in the rollup ${rollupId}, for a fee of ${describeCoin(chain, fee)}`;
  return {
    token: rollup.token,
    isFirst: !member,
    fee,
    summary: `${member ? "Deposit" : "Open an account with"} ${what}`,
  };
}

export const deposit = defineAction({
  description: "Queue a deposit. The first opens the sender's account, and needs `key`",
  input: () => shape,
  sponsorable: false,

  async evm(chain, request) {
    const { rollupId, amount, key, from } = request;
    const { token, isFirst, fee, summary } = await plan(chain, request);
    const steps = isFirst
      ? evmStep(chain, summary, "join", rollupId, key, amount)
      : evmStep(chain, summary, "deposit", rollupId, amount);
    const need = { token: await resolveErc20(chain, token), from, module: "rollup", amount, gas: DEPOSIT_GAS };
    return spending(
      chain,
      need,
      steps.map((it) => ({ ...it, value: fee })),
    );
  },

  async solana(chain, request) {
    const { rollupId, amount, from } = request;
    const { token, isFirst, summary } = await plan(chain, request);
    const mint = await resolveMint(chain, token);
    checkWallet(mint, await inWallet(chain, mint, from), amount);
    const accounts = {
      ...memberAccounts(chain, rollupId, from),
      ...tokenAccounts(chain, rollupId, mint),
      source: associatedAddress(mint, from),
    };
    return solanaStep(chain, summary, [isFirst ? "join" : "deposit", accounts, request]);
  },
});
