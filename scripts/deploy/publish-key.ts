import type { Chain, Wallet } from "../../sdk/chains/chain.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { writeKey } from "../../sdk/groth16/key.ts";
import { prepareAction } from "../../sdk/modules/perform.ts";
import type { CircuitFiles } from "../../sdk/proving/manifest.ts";
import { fetchName } from "../../sdk/verifier/state.ts";

/** The module at which every key is registered. */
export const KEY_REGISTRY = "verifier";

export async function registerKey(chain: Chain, wallet: Wallet, { zkey }: CircuitFiles): Promise<void> {
  const fields = { from: wallet.address, key: writeKey(keyInZkey(zkey)) };
  await sendAll(chain, wallet, (await prepareAction(chain, "verifier/register", fields)).transactions);
}

/** Registers a circuit's key, and points the circuit's name at it. Gives false if the name is another account's. */
export async function publishKey(chain: Chain, wallet: Wallet, name: string, files: CircuitFiles): Promise<boolean> {
  const [from, { keyId }] = [wallet.address, files.manifest];
  const found = await fetchName(chain, name);
  if (found?.keyId === keyId) return found.owner === from;
  await registerKey(chain, wallet, files);
  const entry = await fetchName(chain, name);
  if (entry && entry.owner !== from) return false;
  await sendAll(chain, wallet, (await prepareAction(chain, "verifier/set-name", { from, name, keyId })).transactions);
  return true;
}
