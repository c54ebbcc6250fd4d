import { AttestorClient, type AttestorInfo, type Order, ProofrailError } from "../../sdk/index.ts";
import { relayer } from "../state/session.ts";

/** One payment method of one attestor. */
export type Rail = AttestorInfo["methods"][number] & { attestorId: string; attestor: AttestorClient };

/** Of the attestors that the relayer suggests, and that answer. */
export async function findRails(): Promise<Rail[]> {
  const asked = (await relayer.attestors()).map(async (url) => {
    const attestor = new AttestorClient(url);
    const { id, methods } = await attestor.info();
    return methods.map((method) => ({ ...method, attestorId: id, attestor }));
  });
  return (await Promise.allSettled(asked)).flatMap((outcome) => (outcome.status === "fulfilled" ? outcome.value : []));
}

export function railFor(rails: Rail[], order: Order): Rail | undefined {
  return rails.find(({ attestorId, method }) => attestorId === order.attestor && method === order.method);
}

export function requireRail(rail: Rail | undefined): Rail {
  if (rail) return rail;
  const message = "this order's attestor does not answer, or is not one that the relayer suggests";
  throw new ProofrailError({ code: "attestor_unavailable", message }, 503);
}
