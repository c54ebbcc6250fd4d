import { z } from "zod";
import type { Chain } from "../../chains/chain.ts";
import type { Hex } from "../../crypto/bytes.ts";
import { checkUpToDate } from "../../deployment/revisions.ts";
import { failure } from "../../errors.ts";
import { defineAction } from "../../modules/module.ts";
import { bytes32, durationField, fieldElement, integerField, nonceField, unsignedField } from "../../parsing/schema.ts";
import { amountField } from "../../tokens/amount.ts";
import { checkExtensions } from "../../tokens/extensions.ts";
import { describeCoin, describeTokens, resolveMint, resolveToken, tokenField } from "../../tokens/resolve.ts";
import { keyAddress } from "../../verifier/addresses.ts";
import { tokenAccounts } from "../accounts.ts";
import { rollupIdOf } from "../id.ts";
import { checkCountable, PACKAGED_DEPTH, usualEntryFee } from "../limits.ts";
import { evmStep, solanaStep } from "../step.ts";

const shape = {
  token: tokenField.describe("A token's address, or the symbol of one that the network lists"),
  keyId: bytes32("The registered key of the circuit `Rollup(size, depth)`"),
  depth: integerField(`The circuit's depth; by default, ${PACKAGED_DEPTH}`, 0, 255).default(PACKAGED_DEPTH),
  lock: fieldElement("From `lockOf(secret)`. Only who has the secret can prove batches"),
  minDeposit: amountField("The least deposit, which is also what an account costs to open"),
  delay: durationField(
    "Seconds that its queue may fall behind before anyone can freeze it; by default, a week",
  ).default(604_800),
  entryFee: unsignedField(
    "In wei or lamports, for each entry of its queue; by default 0.0005 ETH or 0.0001 SOL",
    64,
  ).optional(),
  nonce: nonceField,
};
type Request = z.output<z.ZodObject<typeof shape>> & { from: string };

/** The request with its token's address is also the contracts' `Terms`. */
async function resolve(
  chain: Chain,
  request: Request,
): Promise<{ terms: Request & { entryFee: bigint }; rollupId: Hex; summary: string }> {
  const { minDeposit, delay, entryFee = usualEntryFee(chain) } = request;
  checkUpToDate(chain, "rollup");
  checkCountable(chain, minDeposit);
  const { address: token, isNative } = await resolveToken(chain, request.token);
  if (isNative) throw failure("unsupported_token", "token: a rollup holds a token; wrap the coin, and name its token");
  const terms = { ...request, token, entryFee };
  const summary = `Open a rollup for deposits from ${describeTokens(chain, token, minDeposit)}, with a delay of ${delay} s and an entry fee of ${describeCoin(chain, entryFee)}`;
  return { terms, rollupId: rollupIdOf(chain.deployment, terms), summary };
}

export const open = defineAction({
  description: "Open a rollup for one token. The sender collects its fees",
  input: () => shape,
  result: {
    shape: { rollupId: z.string() },
    of: async (request, chain) => ({ rollupId: (await resolve(chain, request)).rollupId }),
  },
  sponsorable: false,

  async evm(chain, request) {
    const { terms, summary } = await resolve(chain, request);
    return evmStep(chain, summary, "open", terms, terms.entryFee, request.nonce);
  },

  async solana(chain, request) {
    const { terms, rollupId, summary } = await resolve(chain, request);
    const mint = await resolveMint(chain, terms.token);
    checkExtensions(mint);
    const accounts = {
      ...tokenAccounts(chain, rollupId, mint),
      operator: request.from,
      config: chain.program("rollup").derive("config"),
      storedKey: keyAddress(chain, terms.keyId),
    };
    return solanaStep(chain, summary, [
      "open",
      accounts,
      { rollupId, terms, entryFee: terms.entryFee, nonce: request.nonce },
    ]);
  },
});
