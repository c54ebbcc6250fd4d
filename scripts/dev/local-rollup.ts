import type { RelayerContext } from "../../relayer/context.ts";
import { startSequencing } from "../../relayer/rollup/start.ts";
import { connect, keyWallet } from "../../sdk/chains/connect.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import { ZERO_HASH } from "../../sdk/crypto/bytes.ts";
import { ignoring } from "../../sdk/errors.ts";
import { prepareAction } from "../../sdk/modules/perform.ts";
import { rollupIdOf } from "../../sdk/rollup/id.ts";
import { lockOf } from "../../sdk/rollup/keys.ts";
import { usualEntryFee } from "../../sdk/rollup/limits.ts";
import type { Seeded } from "../modules/module.ts";
import type { LocalDeployment } from "./local-network.ts";

/** As public as the local chains' keys. */
const SECRET = 1n;

/** A rollup for the test token, which the relayer sequences. Its id is the same at every start. */
export async function provideRollup(
  { name, manifest, rpcUrl, accounts }: LocalDeployment,
  context: RelayerContext,
): Promise<Seeded> {
  const [keyId, token] = [manifest.circuits.rollup?.keyId, manifest.tokens[0]?.address] as [string, string];
  const [chain, deployer] = [connect(manifest, rpcUrl), keyWallet(manifest, rpcUrl, accounts.deployer.secretKey)];
  const terms = { token, keyId, lock: lockOf(SECRET), minDeposit: 1n, delay: 86_400, depth: 20 };
  const request = { ...terms, entryFee: usualEntryFee(chain), from: deployer.address, nonce: ZERO_HASH };
  const opening = await prepareAction(chain, "rollup/open", request).catch(ignoring("rollup_exists"));
  await sendAll(chain, deployer, opening?.transactions ?? []);

  const place = { network: name, rollupId: rollupIdOf(manifest, request) };
  await startSequencing(context, place, { secret: SECRET, minFee: 0n }).catch(ignoring("rollup_frozen"));
  return { fields: { rollupId: place.rollupId }, line: `for tUSD ${place.rollupId}` };
}
