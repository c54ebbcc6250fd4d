import type { RelayerContext } from "../../relayer/context.ts";
import { loadCircuits } from "../../relayer/prover/circuits.ts";
import { startSequencing } from "../../relayer/rollup/routes.ts";
import { connect, keyWallet } from "../../sdk/chains/connect.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import { ZERO_HASH } from "../../sdk/crypto/bytes.ts";
import type { Manifest } from "../../sdk/deployment/manifest.ts";
import { ignoring } from "../../sdk/errors.ts";
import { prepareAction } from "../../sdk/modules/perform.ts";
import { rollupIdOf } from "../../sdk/rollup/id.ts";
import { lockOf } from "../../sdk/rollup/keys.ts";
import type { LocalNetwork } from "./local-network.ts";

/** As public as the local chains' keys. */
const SECRET = 1n;

/** A rollup for the test token, which the relayer sequences. Gives its id, which is the same at every start. */
export async function provideRollup(
  context: RelayerContext,
  { name, manifest, rpcUrl, accounts }: LocalNetwork & { manifest: Manifest },
): Promise<string | undefined> {
  const [keyId, token] = [manifest.circuits.rollup?.keyId, manifest.tokens[0]?.address];
  if (!keyId || !token) return undefined;
  const [chain, deployer] = [connect(manifest, rpcUrl), keyWallet(manifest, rpcUrl, accounts.deployer.secretKey)];
  const terms = { token, keyId, lock: lockOf(SECRET), minDeposit: 1n, delay: 86_400, depth: 20 };
  const request = { ...terms, from: deployer.address, nonce: ZERO_HASH };
  const opening = await prepareAction(chain, "rollup/open", request).catch(ignoring("rollup_exists"));
  await sendAll(chain, deployer, opening?.transactions ?? []);

  const place = { network: name, rollupId: rollupIdOf(manifest, request) };
  await startSequencing(context, loadCircuits(context), place, { secret: SECRET, minFee: 0n }).catch(
    ignoring("rollup_frozen"),
  );
  return place.rollupId;
}
