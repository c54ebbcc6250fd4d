// Pays at the bank with no money that `proofrail dev` runs.
import { Service } from "../client/service.ts";
import type { Evidence } from "./attestor-client.ts";

export const SANDBOX_METHOD = "sandbox-bank";

export interface SandboxOrder {
  to: string;
  /** Decimal text, such as "102.50". */
  amount: string;
  currency: string;
  memo?: string;
  status?: "settled" | "pending" | "failed" | "reversed";
  /** In Unix seconds, for a local chain whose clock has been moved. */
  at?: number;
}

export interface SandboxPayment {
  /** For the attestor. */
  evidence: Extract<Evidence, { lookUp: object }>;
  setStatus(status: SandboxOrder["status"]): Promise<unknown>;
}

export async function payAtSandbox(bankUrl: string, order: SandboxOrder): Promise<SandboxPayment> {
  const bank = new Service("provider", bankUrl);
  const { id, token } = await bank.json<{ id: string; token: string }>("/v1/payments", { body: order });
  return {
    evidence: { method: SANDBOX_METHOD, lookUp: { token, params: { id } } },
    setStatus: (status) => bank.json(`/v1/payments/${id}/status`, { body: { status } }),
  };
}
