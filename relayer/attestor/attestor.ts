import { createHmac } from "node:crypto";
import { z } from "zod";
import { publicKeyOf } from "../../sdk/crypto/eddsa.ts";
import { failure, quote } from "../../sdk/errors.ts";
import type { AttestorInfo } from "../../sdk/orderbook/attestor-client.ts";
import { accountHash } from "../../sdk/orderbook/payee.ts";
import { attestorIdOf } from "../../sdk/orderbook/rail.ts";
import { type Receipt, signReceipt } from "../../sdk/orderbook/receipt.ts";
import { REFERENCE_LENGTHS } from "../../sdk/orderbook/reference.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { lookUp } from "./look-up.ts";
import { openJson } from "./partial-json.ts";
import { readPayment } from "./payment.ts";
import { checkProviders, type Provider } from "./provider.ts";
import { answerIn } from "./tlsnotary/exchange.ts";
import { PresentationVerifier } from "./tlsnotary/presentation.ts";

export interface AttestorSettings {
  secret: Uint8Array;
  providers: Provider[];
  notaries: string[];
}

const evidenceSchema = z
  .strictObject({
    method: z.string().max(64),
    lookUp: z
      .strictObject({
        token: z.string().regex(/^[ -~]{1,4096}$/, "expected one line of at most 4,096 ASCII characters"),
        params: z.record(z.string(), z.union([z.string(), z.int(), z.bigint()]).transform(String)).default({}),
      })
      .optional(),
    presentation: z.unknown().optional(),
  })
  .refine((it) => (it.lookUp === undefined) !== (it.presentation === undefined), "give either lookUp or presentation");

/** Turns evidence of a payment into a signed receipt. It keeps nothing of either. */
export class Attestor {
  readonly info: AttestorInfo;
  readonly #secret: Uint8Array;
  readonly #providers: Map<string, Provider>;
  readonly #presentations: PresentationVerifier;

  constructor({ secret, providers, notaries }: AttestorSettings) {
    checkProviders(providers, notaries);
    this.#providers = new Map(providers.map((provider) => [provider.method, provider]));
    const methods = providers.map(
      ({ method, name, website, host, request: { path }, evidence, accountPattern, settleSeconds }) => {
        return { method, name, website, host, path, evidence, accountPattern, settleSeconds };
      },
    );
    this.info = { id: attestorIdOf(publicKeyOf(secret)), notaries, referenceLengths: REFERENCE_LENGTHS, methods };
    this.#secret = secret;
    this.#presentations = new PresentationVerifier(notaries);
  }

  async attest(request: unknown): Promise<Receipt> {
    const { method, lookUp: asked, presentation } = parseFields(evidenceSchema, request);
    const provider = this.#providers.get(method);
    if (!provider) {
      const known = [...this.#providers.keys()].join(", ");
      throw failure("unknown_method", `method: this attestor has no ${quote(method)}; it has ${known}`);
    }
    if (!provider.evidence.includes(asked ? "look-up" : "tlsnotary"))
      throw failure("invalid_request", `${method} takes only evidence by ${provider.evidence.join()}`);

    const answer = asked
      ? await lookUp(provider, asked.token.trim(), asked.params)
      : answerIn(provider, await this.#presentations.verify(presentation));
    const { id, account, fiatAmount, ...facts } = readPayment(provider, openJson(answer));
    return signReceipt(this.#secret, {
      ...facts,
      method,
      payment: `${this.#disguise(method, accountHash(account), id)}`,
      account: `${accountHash(account)}`,
      fiatAmount: `${fiatAmount}`,
      completed: true,
    });
  }

  /** The same for the same payment, however it was shown. Without the key, no list of bank ids finds its nullifier. */
  #disguise(method: string, account: bigint, id: string): bigint {
    const digest = createHmac("sha256", this.#secret)
      .update(`proofrail/payment-id/v1\0${method}\0${account}\0${id}`)
      .digest("hex");
    return BigInt(`0x${digest}`) >> 8n;
  }
}
