import { z } from "zod";
import type { Chain } from "../../chains/chain.ts";
import { fetchRequest } from "../../credential/state.ts";
import { ZERO_HASH } from "../../crypto/bytes.ts";
import { checkUpToDate } from "../../deployment/revisions.ts";
import { failure } from "../../errors.ts";
import { defineAction, refusal } from "../../modules/module.ts";
import { bytes32, durationField, fieldElement, nonceField, timeField } from "../../parsing/schema.ts";
import { checkPolicyKey } from "../../policy/request.ts";
import { amountField, checkAmountFits } from "../../tokens/amount.ts";
import { askToken, spending } from "../../tokens/erc20.ts";
import { checkExtensions } from "../../tokens/extensions.ts";
import { describeTokens, resolveErc20, resolveMint, resolveToken, tokenField } from "../../tokens/resolve.ts";
import { associatedAddress } from "../../tokens/spl.ts";
import { checkWallet, inWallet } from "../../tokens/wallet.ts";
import { orderAccounts } from "../accounts.ts";
import { BOND_DIVISOR } from "../bond.ts";
import { errors } from "../errors.ts";
import { attestorField, currencyField, methodField, priceField } from "../fields.ts";
import { orderIdOf, type Terms } from "../ids.ts";
import { fiatRoundedUp, MAX_FIAT, priceOf, rateOf } from "../money.ts";
import { evmStep, solanaStep } from "../step.ts";

const WINDOW = { least: 900, usual: 3600, most: 14 * 86_400 };
const MAX_DECIMALS = 24n;
/** With a plain token, a first order takes about two thirds of this. */
const CREATE_GAS = 500_000n;

const shape = {
  token: tokenField.describe("A token's address, or the symbol of one that the network lists"),
  amount: amountField("How much to sell"),
  currency: currencyField,
  price: priceField,
  method: methodField,
  minFill: amountField("The least that one buyer may take, unless less is left"),
  bond: amountField("What a reservation of `minFill` puts up: at most 5% of it. Others put up the same share"),
  paymentWindow: durationField(`Seconds that a buyer has to pay; by default, ${WINDOW.usual}`).default(WINDOW.usual),
  expiresAt: timeField("When it stops taking reservations").optional(),
  payee: fieldElement("The commitment to the seller's bank account, from `payeeCommitment`"),
  attestor: attestorField,
  requestId: bytes32("A credential request that a buyer must have passed").optional(),
  nonce: nonceField,
};

/** The contract's checks are made here too, since a call that waits on an approval cannot be simulated. */
async function termsOf(chain: Chain, request: z.output<z.ZodObject<typeof shape>>): Promise<Terms> {
  const { amount, currency, price, method, minFill, bond, paymentWindow, expiresAt = 0n, payee, attestor } = request;
  checkUpToDate(chain, "orderbook");
  for (const it of [amount, bond]) checkAmountFits(chain, it);
  const rate = rateOf(price, currency);
  if (minFill > amount) throw refusal(errors, "invalid_min_fill");
  if (bond > minFill / BOND_DIVISOR) throw refusal(errors, "invalid_bond", { most: `${minFill / BOND_DIVISOR}` });
  if (paymentWindow < WINDOW.least || paymentWindow > WINDOW.most) throw refusal(errors, "invalid_window");
  if (expiresAt !== 0n && expiresAt <= (await chain.now())) throw refusal(errors, "invalid_deadline");
  const { address: token, isNative } = await resolveToken(chain, request.token);
  if (isNative) throw failure("unsupported_token", "token: an order sells a token; wrap the coin, and name its token");
  const { requestId = ZERO_HASH } = request;
  // The contracts would take any id, and nobody could then buy.
  const gate = requestId === ZERO_HASH ? undefined : await fetchRequest(chain, requestId);
  if (gate && "policy" in gate) checkPolicyKey(chain.deployment, gate);
  return { token, amount, currency, rate, method, minFill, bond, paymentWindow, expiresAt, payee, attestor, requestId };
}

function summarise(chain: Chain, { token, amount, rate, currency, method, requestId }: Terms): string {
  const buyers = requestId === ZERO_HASH ? "" : `, to those who have passed ${requestId}`;
  return `Escrow ${describeTokens(chain, token, amount)}, to sell at ${priceOf(rate, currency)} ${currency} each by ${method}${buyers}`;
}

export const create = defineAction({
  description: "Escrow tokens, to sell for a bank payment",
  input: () => shape,
  result: {
    shape: { orderId: z.string() },
    of: async (request, chain) => ({
      orderId: orderIdOf(chain.deployment, request.from, await termsOf(chain, request), request.nonce),
    }),
  },
  sponsorable: false,

  async evm(chain, { from, ...request }) {
    const terms = await termsOf(chain, request);
    const token = await resolveErc20(chain, terms.token);
    const decimals = await askToken(chain, token.address, "decimals");
    if (decimals > MAX_DECIMALS) throw refusal(errors, "unsupported_token");
    if (fiatRoundedUp(terms.amount, terms.rate, Number(decimals)) > MAX_FIAT) throw refusal(errors, "amount_too_large");
    const steps = evmStep(chain, summarise(chain, terms), "create", terms, request.nonce);
    return spending(chain, { token, from, module: "orderbook", amount: terms.amount, gas: CREATE_GAS }, steps);
  },

  async solana(chain, { from, ...request }) {
    const terms = await termsOf(chain, request);
    const mint = await resolveMint(chain, terms.token);
    checkExtensions(mint);
    checkWallet(mint, await inWallet(chain, mint, from), terms.amount);
    const orderId = orderIdOf(chain.deployment, from, terms, request.nonce);
    const accounts = {
      ...orderAccounts(chain, { orderId, seller: from }, mint),
      source: associatedAddress(mint, from),
    };
    const args = { orderId, terms, nonce: request.nonce };
    return solanaStep(chain, summarise(chain, terms), ["create", { ...accounts, seller: from }, args]);
  },
});
