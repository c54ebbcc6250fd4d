import { Service } from "../client/service.ts";
import type { Hex } from "../crypto/bytes.ts";
import { failure } from "../errors.ts";
import { refusal } from "../modules/module.ts";
import { errors } from "./errors.ts";
import { foldAccount, type Payee } from "./payee.ts";
import { type Receipt, readReceipt } from "./receipt.ts";
import type { Order, Reservation } from "./shapes.ts";

export type EvidenceKind = "look-up" | "tlsnotary";

export interface AttestorInfo {
  /** What an order names. */
  id: Hex;
  /** The notary keys that it trusts, in hex. */
  notaries: string[];
  /** Of the references that it can read. An attestor of version 0.1.0 does not say, and reads those of 29. */
  referenceLengths?: number[];
  methods: {
    method: string;
    name: string;
    /** Where a buyer pays. */
    website?: string;
    host: string;
    /** The request that it makes, or expects in a presentation. A look-up gives each `{name}` in `params`. */
    path: string;
    evidence: EvidenceKind[];
    /** What the provider reports as a recipient, in lower case and with no spaces. */
    accountPattern: string;
    /** How long a payment may stay pending. */
    settleSeconds: number;
  }[];
}

export type Evidence =
  | { method: string; lookUp: { token: string; params: Record<string, string> } }
  | { method: string; presentation: unknown };

/** An attestor, over HTTP. */
export class AttestorClient {
  readonly #service: Service;

  constructor(url: string) {
    this.#service = new Service("attestor", url);
    if (new URL(url).protocol !== "https:" && !this.#service.isLoopback)
      throw failure("invalid_request", "an attestor is sent bank tokens, so its URL must be https, or on this machine");
  }

  info(): Promise<AttestorInfo> {
    return this.#service.json("/v1/attestor", { timeoutMs: 10_000 });
  }

  /** Gives the order's method. Throws if no receipt of this attestor's could prove a payment that the bank accepts. */
  async checkPayable(deal: {
    order: Order;
    payee: Payee;
    reservation?: Reservation;
  }): Promise<AttestorInfo["methods"][number]> {
    const [{ order, payee, reservation }, { id, methods, referenceLengths = [29] }] = [deal, await this.info()];
    if (id !== order.attestor) throw refusal(errors, "wrong_attestor");
    if (!referenceLengths.includes(reservation?.reference.length ?? 18)) throw refusal(errors, "attestor_outdated");
    const provider = methods.find(({ method }) => method === order.method);
    if (!provider) throw failure("unknown_method", `the attestor has no method ${order.method}`);
    const { accountPattern, settleSeconds } = provider;
    if (!new RegExp(`^(?:${accountPattern})$`, "i").test(foldAccount(payee.account)))
      throw refusal(errors, "unprovable_payee", { accountPattern });
    if (order.paymentWindow < settleSeconds) throw refusal(errors, "window_too_short", { settleSeconds });
    return provider;
  }

  /** The attestor sees the payment and, in a look-up, the token. */
  async receipt(evidence: Evidence): Promise<Receipt> {
    return readReceipt(await this.#service.json("/v1/receipts", { body: evidence }));
  }
}
