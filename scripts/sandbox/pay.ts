import type { Evidence } from "../../sdk/orderbook/attestor-client.ts";
import { Service } from "../../sdk/service.ts";
import type { SandboxOrder } from "./bank.ts";

export const SANDBOX_METHOD = "sandbox-bank";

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
