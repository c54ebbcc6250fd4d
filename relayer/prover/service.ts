import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { z } from "zod";
import { CIRCUIT_FILES } from "../../host/circuit-folder.ts";
import { chooseProver } from "../../host/provers/choice.ts";
import { listOf } from "../../sdk/client/api.ts";
import { failure, within } from "../../sdk/errors.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { readCircuitInput } from "../../sdk/proving/input.ts";
import { jobSchema } from "../../sdk/relay/jobs.ts";
import type { RelayerContext } from "../context.ts";
import type { Route } from "../http/route.ts";
import { acceptJob } from "../jobs/intake.ts";
import { JobWorker, RETRIES, type Trade } from "../jobs/worker.ts";
import type { Service } from "../service.ts";
import { type Circuit, findCircuit, loadCircuits } from "./circuits.ts";
import { provingProcess } from "./process.ts";
import { proofTimeout } from "./timeout.ts";

const POLL_MS = 500;

const proofInput = z.strictObject({
  circuit: z.string().max(200).describe("Its name, or its key's id"),
  input: z.record(z.string(), z.unknown()).describe("A value for each input signal, the private ones too"),
});

const fileInput = z.object({ circuit: proofInput.shape.circuit, file: z.enum(Object.values(CIRCUIT_FILES)) });

const circuitSchema = z.object({
  name: z.string(),
  keyId: z.string(),
  setup: z.string(),
  constraints: z.int(),
  inputs: z.array(z.object({ name: z.string(), size: z.int(), dimensions: z.array(z.int()) })),
  publicSignals: z.array(z.string()),
});

export const proverService: Service = async (context) => {
  const { config, queue } = context;
  const circuits = loadCircuits(context);
  // A wrong PROOFRAIL_PROVER stops the start, and not each job.
  if (config.roles.includes("prover")) context.log.debug({ prover: (await chooseProver()).name }, "chose a prover");
  for (const circuit of circuits) await queue.provide(circuit.queue);
  const count = config.roles.includes("prover") && circuits.length > 0 ? config.prover.processes : 0;
  const workers = Array.from({ length: count }, () => new JobWorker(context, prover(context, circuits)));
  return {
    routes: proofRoutes(context, circuits),
    stop: () => Promise.all(workers.map((worker) => worker.stop())),
  };
};

function prover({ config }: RelayerContext, circuits: Circuit[]): Trade {
  const child = provingProcess();
  const work = circuits.map(({ queue, folder, manifest }): [string, Trade["work"][string]] => [
    queue,
    async (input) => {
      const outcome = await child.run({ folder, input }, proofTimeout(config.prover, manifest));
      return outcome && "result" in outcome ? { result: { keyId: manifest.keyId, ...outcome.result } } : outcome;
    },
  ]);
  return { name: "prover", pollMs: POLL_MS, work: Object.fromEntries(work), kill: () => child.kill() };
}

function proofRoutes(context: RelayerContext, circuits: Circuit[]): Route[] {
  return [
    {
      method: "get",
      path: "/v1/circuits",
      operationId: "listCircuits",
      tag: "proofs",
      summary: "The circuits that the relayer proves",
      output: listOf(circuitSchema),
      handle: () => ({
        items: circuits.flatMap(({ names, manifest }) =>
          names.map((name) => circuitSchema.parse({ ...manifest, name })),
        ),
        nextCursor: null,
      }),
    },
    {
      method: "get",
      path: "/v1/circuits/{circuit}/{file}",
      operationId: "getCircuitFile",
      tag: "proofs",
      summary: "One of a circuit's files, to prove with on your own machine",
      input: fileInput,
      output: z.looseObject({}),
      sendsFile: true,
      handle({ params }) {
        const { circuit, file } = parseFields(fileInput, params);
        const path = resolve(findCircuit(circuits, circuit).folder, file);
        if (!existsSync(path)) throw failure("not_found", `this relayer does not have the circuit's ${file}`);
        return path;
      },
    },
    {
      method: "post",
      path: "/v1/proofs",
      operationId: "prove",
      tag: "proofs",
      summary: "Have the relayer make a proof. It sees the private input, and erases it when the job ends",
      scope: "prove",
      makesJob: true,
      input: proofInput,
      output: jobSchema,
      handle(request) {
        const { circuit, input } = parseFields(proofInput, request.body);
        const { manifest, queue } = findCircuit(circuits, circuit);
        const signals = within("input", () => readCircuitInput(manifest.inputs, input));
        const proposal = { name: "proof", queue, maxQueued: context.config.prover.maxQueued };
        return acceptJob(context, request, proposal, async () => ({
          privateInput: Object.fromEntries(signals),
          retries: RETRIES,
        }));
      },
    },
  ];
}
