import { type CircuitFiles, type NetworkClient, runRead } from "../../sdk/index.ts";

const fetched = new Map<string, CircuitFiles>();

/** The proving files for a module's own key. They are kept until the page is left. */
export async function circuitOf(client: NetworkClient, module: "orderbook" | "credential"): Promise<CircuitFiles> {
  const { keyId } = await runRead(await client.chain(), `${module}/key`, {});
  const files = fetched.get(keyId) ?? (await client.circuit(keyId));
  fetched.set(keyId, files);
  return files;
}
