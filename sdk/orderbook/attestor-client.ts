import type { Hex } from "../bytes.ts";
import { failure } from "../errors.ts";
import { Service } from "../service.ts";
import { type Receipt, readReceipt } from "./receipt.ts";

export type EvidenceKind = "look-up" | "tlsnotary";

export interface AttestorInfo {
  /** What an order names. */
  id: Hex;
  /** The notary keys that it trusts, in hex. */
  notaries: string[];
  methods: {
    method: string;
    name: string;
    /** Where a buyer pays. */
    website?: string;
    host: string;
    /** The request that it makes, or expects in a presentation. A look-up gives each `{name}` in `params`. */
    path: string;
    evidence: EvidenceKind[];
  }[];
}

export type Evidence =
  | { method: string; lookUp: { token: string; params: Record<string, string> } }
  | { method: string; presentation: unknown };

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** An attestor, over HTTP. */
export class AttestorClient {
  readonly #service: Service;

  constructor(url: string) {
    this.#service = new Service("attestor", url);
    const { protocol, hostname } = new URL(url);
    if (protocol !== "https:" && !LOOPBACK.test(hostname))
      throw failure("invalid_request", "an attestor is sent bank tokens, so its URL must be https, or on this machine");
  }

  info(): Promise<AttestorInfo> {
    return this.#service.json("/v1/attestor");
  }

  /** The attestor sees the payment and, in a look-up, the token. */
  async receipt(evidence: Evidence): Promise<Receipt> {
    return readReceipt(await this.#service.json("/v1/receipts", { body: evidence }));
  }
}
