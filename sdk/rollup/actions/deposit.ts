import type { z } from "zod";
import type { Chain } from "../../chains/chain.ts";
import { defineAction, refusal } from "../../modules/module.ts";
import { bytes32, integerField, unsignedField } from "../../parsing/schema.ts";
import { amountField } from "../../tokens/amount.ts";
import { spending } from "../../tokens/erc20.ts";
import { describeTokens, resolveErc20, resolveMint } from "../../tokens/resolve.ts";
import { associatedAddress } from "../../tokens/spl.ts";
import { checkWallet, inWallet } from "../../tokens/wallet.ts";
import { memberAccounts, tokenAccounts } from "../accounts.ts";
import { errors } from "../errors.ts";
import { rollupIdField } from "../fields.ts";
import { checkCountable, PACKAGED_DEPTH } from "../limits.ts";
import type { Rollup } from "../shapes.ts";
import { fetchMember, fetchRollup } from "../state.ts";
import { evmStep, solanaStep } from "../step.ts";

/** With a plain token, a rollup's very first deposit takes about two thirds of this. */
const DEPOSIT_GAS = 450_000n;

const shape = {
  rollupId: rollupIdField,
  amount: amountField("How much"),
  key: unsignedField("The account's key, from `RollupAccount`. A first deposit needs it", 208).optional(),
  keyId: bytes32(
    "The circuit's key that you trust; by default, the manifest's. Its maker could take the deposit",
  ).optional(),
  depth: integerField(`That circuit's depth; by default, ${PACKAGED_DEPTH}`, 0, 255).optional(),
};

type Request = z.output<z.ZodObject<typeof shape>> & { from: string };

/** Anyone may open a rollup, with a key whose proofs they can forge. */
function checkCircuit({ deployment }: Chain, rollup: Rollup, request: Request): void {
  const { keyId = deployment.circuits?.rollup?.keyId, depth = PACKAGED_DEPTH } = request;
  if (rollup.keyId !== keyId || rollup.depth !== depth)
    throw refusal(errors, "untrusted_rollup", { keyId: rollup.keyId, depth: rollup.depth });
}

/** The contract's checks are made here too, since a call that waits on an approval cannot be simulated. */
async function plan(chain: Chain, request: Request): Promise<{ token: string; isFirst: boolean; summary: string }> {
  const { rollupId, amount, key, from } = request;
  checkCountable(chain, amount);
  const [rollup, member] = await Promise.all([fetchRollup(chain, rollupId), fetchMember(chain, rollupId, from)]);
  checkCircuit(chain, rollup, request);
  if (rollup.isFrozen) throw refusal(errors, "rollup_frozen");
  if (!member && !key) throw refusal(errors, "invalid_account_key");
  if (!member && rollup.accounts >= 2 ** rollup.depth) throw refusal(errors, "rollup_full");
  if (member && key !== undefined && key !== BigInt(member.key)) throw refusal(errors, "wrong_account_key");
  if (amount < BigInt(rollup.minDeposit)) throw refusal(errors, "below_min_deposit", { minDeposit: rollup.minDeposit });
  const what = `${describeTokens(chain, rollup.token, amount)} in the rollup ${rollupId}`;
  return { token: rollup.token, isFirst: !member, summary: `${member ? "Deposit" : "Open an account with"} ${what}` };
}

export const deposit = defineAction({
  description: "Queue a deposit. The first opens the sender's account",
  input: () => shape,
  sponsorable: false,

  async evm(chain, request) {
    const { rollupId, amount, key, from } = request;
    const { token, isFirst, summary } = await plan(chain, request);
    const steps = isFirst
      ? evmStep(chain, summary, "join", rollupId, key, amount)
      : evmStep(chain, summary, "deposit", rollupId, amount);
    const need = { token: await resolveErc20(chain, token), from, module: "rollup", amount, gas: DEPOSIT_GAS };
    return spending(chain, need, steps);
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
