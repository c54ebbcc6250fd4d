import { failure } from "../../sdk/errors.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { errors } from "../../sdk/rollup/errors.ts";
import { lockOf } from "../../sdk/rollup/keys.ts";
import type { Rollup } from "../../sdk/rollup/shapes.ts";
import { checkRunning, fetchRollup } from "../../sdk/rollup/state.ts";
import type { RelayerContext } from "../context.ts";
import { findNetwork } from "../network.ts";
import { type Circuit, findCircuit, loadCircuits } from "../prover/circuits.ts";
import type { Place } from "./backlog.ts";
import { sealedFor } from "./post.ts";

export async function unlock(
  { networks }: RelayerContext,
  { network, rollupId }: Place,
  secret: bigint,
): Promise<Rollup> {
  const rollup = await fetchRollup(findNetwork(networks, network).chain, rollupId);
  if (lockOf(secret) !== BigInt(rollup.lock)) throw refusal(errors, "wrong_secret");
  return rollup;
}

/** Has the relayers on this database sequence a rollup, or changes its least fee. */
export async function startSequencing(
  context: RelayerContext,
  place: Place,
  { secret, minFee }: { secret: bigint; minFee: bigint },
  circuits: Circuit[] = loadCircuits(context),
): Promise<void> {
  const { network, rollupId } = place;
  const rollup = await unlock(context, place, secret);
  checkRunning(rollup);
  const { keyId, depth, batchSize } = rollup;
  if (!findNetwork(context.networks, network).sender)
    throw failure("sponsoring_disabled", `the relayer has no fee key on ${network}`);
  const { inputs } = findCircuit(circuits, keyId).manifest;
  if (`${inputs.find(({ name }) => name === "senderSiblings")?.dimensions}` !== `${[batchSize, depth]}`)
    throw failure("invalid_circuit", `the rollup's key is not for the circuit Rollup(${batchSize}, ${depth})`);
  await context.database.query(
    `insert into sequencers (network, rollup_id, key_id, sealed_secret, min_fee) values ($1, $2, $3, $4, $5)
     on conflict (network, rollup_id) do update set sealed_secret = $4, min_fee = $5`,
    [network, rollupId, keyId, context.sealer.seal(`${secret}`, sealedFor(place)), `${minFee}`],
  );
}
