import { z } from "zod";
import { failure } from "../../sdk/errors.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { fieldElement, parseFields } from "../../sdk/parsing/schema.ts";
import { errors } from "../../sdk/rollup/errors.ts";
import { feeField, rollupIdField, signedOperationSchema } from "../../sdk/rollup/fields.ts";
import { lockOf } from "../../sdk/rollup/keys.ts";
import { operationStatusSchema, type Rollup } from "../../sdk/rollup/shapes.ts";
import { fetchRollup } from "../../sdk/rollup/state.ts";
import type { RelayerContext } from "../context.ts";
import type { Route, RouteRequest } from "../http/route.ts";
import { findNetwork } from "../network.ts";
import { type Circuit, findCircuit } from "../prover/circuits.ts";
import type { Place } from "./backlog.ts";
import { acceptOperation } from "./intake.ts";
import { sealedFor } from "./post.ts";
import { OF_ROLLUP } from "./projection.ts";

const pathFields = z.object({ rollupId: rollupIdField });
const stopInput = z.strictObject({ secret: fieldElement("The one behind the rollup's lock") });
const startInput = stopInput.extend({
  minFee: feeField.describe("The least fee to accept. At zero, any account can spend the relayer's budget for nothing"),
});
const output = z.object({ rollupId: z.string(), isSequencing: z.boolean() });

const placeOf = ({ params }: RouteRequest): Place => ({
  network: `${params.network}`,
  ...parseFields(pathFields, params),
});

async function unlock({ networks }: RelayerContext, { network, rollupId }: Place, secret: bigint): Promise<Rollup> {
  const rollup = await fetchRollup(findNetwork(networks, network).chain, rollupId);
  if (lockOf(secret) !== BigInt(rollup.lock)) throw refusal(errors, "wrong_secret");
  return rollup;
}

/** Has the relayers on this database sequence a rollup, or changes its least fee. */
export async function startSequencing(
  context: RelayerContext,
  circuits: Circuit[],
  place: Place,
  { secret, minFee }: z.output<typeof startInput>,
): Promise<void> {
  const { network, rollupId } = place;
  const { keyId, depth, batchSize, isFrozen } = await unlock(context, place, secret);
  if (isFrozen) throw refusal(errors, "rollup_frozen");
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

export function rollupRoutes(context: RelayerContext, circuits: Circuit[]): Route[] {
  const shared = { method: "post", tag: "rollup", pathFields } as const;
  return [
    {
      ...shared,
      path: "/v1/{network}/rollup/{rollupId}/operations",
      operationId: "sendRollupOperation",
      summary: "Give the sequencer a signed transfer or withdrawal. The same one again gives its status",
      input: signedOperationSchema,
      output: operationStatusSchema,
      handle: (request) => acceptOperation(context, placeOf(request), parseFields(signedOperationSchema, request.body)),
    },
    {
      ...shared,
      path: "/v1/{network}/rollup/{rollupId}/start",
      operationId: "startSequencing",
      summary: "Have the relayer sequence a rollup, and pay for its batches",
      scope: "sequence",
      input: startInput,
      output,
      async handle(request) {
        const place = placeOf(request);
        await startSequencing(context, circuits, place, parseFields(startInput, request.body));
        return { rollupId: place.rollupId, isSequencing: true };
      },
    },
    {
      ...shared,
      path: "/v1/{network}/rollup/{rollupId}/stop",
      operationId: "stopSequencing",
      summary: "Have the relayer stop, and forget the secret. Accepted operations wait for the next start",
      scope: "sequence",
      input: stopInput,
      output,
      async handle(request) {
        const place = placeOf(request);
        await unlock(context, place, parseFields(stopInput, request.body).secret);
        await context.database.query(`delete from sequencers where ${OF_ROLLUP}`, [place.network, place.rollupId]);
        return { rollupId: place.rollupId, isSequencing: false };
      },
    },
  ];
}
