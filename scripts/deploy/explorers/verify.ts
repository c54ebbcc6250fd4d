import { printable } from "../../../host/printable.ts";
import type { Code, Manifest } from "../../../sdk/deployment/manifest.ts";
import { ProofrailError } from "../../../sdk/errors.ts";
import { sleep } from "../../../sdk/waiting/poll.ts";
import type { Answer, Service, Submission } from "./service.ts";
import { readInputs } from "./sources.ts";

export interface Verdict {
  service: Service["name"];
  name: string;
  address: string;
  status: "verified" | "already_verified" | "no_source" | "failed";
  reason?: string;
}

/** The first pause between two requests, which then doubles; and how long one submission may take. */
export interface Pace {
  pauseMs: number;
  patienceMs: number;
}

const PACE: Pace = { pauseMs: 500, patienceMs: 600_000 };
const MAX_DOUBLINGS = 4;
/** In a row, which takes about half a minute. */
const MAX_SILENCES = 7;

type Outcome = Pick<Verdict, "status" | "reason"> & { endsAll?: boolean };

/** Submits every contract of an EVM deployment, replaced ones too. A failure is a verdict, and is not thrown. */
export async function verifySources(
  { chainId, origin }: Manifest,
  folder: string,
  services: Service[],
  onProgress: (line: string) => void,
  pace: Pace = PACE,
): Promise<Verdict[]> {
  const contracts = [origin?.code ?? {}, ...(origin?.earlier ?? [])].flatMap((code, age) =>
    Object.entries(code)
      .filter(([, { hash }]) => hash !== undefined)
      .map(([name, entry]) => ({ ...entry, name: age === 0 ? name : `earlier ${name}` })),
  );

  async function submitAll(service: Service): Promise<Verdict[]> {
    const verdicts: Verdict[] = [];
    let unsent: Outcome | undefined;
    for (const { name, ...code } of contracts) {
      if (code.source && !unsent) onProgress(`Submitting ${name} to ${service.name}`);
      const { status, reason, endsAll }: Outcome = code.source
        ? (unsent ?? (await submitOne(service, code, code.source).catch(asOutcome)))
        : { status: "no_source" };
      if (endsAll) unsent = { status, reason: `not submitted: ${reason}` };
      const told = reason && { reason: printable(reason).slice(0, 300) };
      verdicts.push({ service: service.name, name, address: code.address, status, ...told });
    }
    return verdicts;
  }

  async function submitOne(
    service: Service,
    { address, transactions }: Code,
    source: NonNullable<Code["source"]>,
  ): Promise<Outcome> {
    const transaction = transactions?.length === 1 ? transactions[0] : undefined;
    let mismatch: string | undefined;
    for (const input of readInputs(folder, source)) {
      const answer = await awaitEnd(service, { ...source, chainId, address, transaction, input }, pace);
      if (!("reason" in answer)) return { status: answer.kind };
      if (answer.kind !== "mismatch") return { status: "failed", reason: answer.reason, endsAll: true };
      mismatch = answer.reason;
    }
    return { status: "failed", reason: mismatch };
  }

  return (await Promise.all(services.map(submitAll))).flat();
}

function asOutcome(error: unknown): Outcome {
  if (error instanceof ProofrailError) return { status: "failed", reason: error.message };
  throw error;
}

async function awaitEnd(
  service: Service,
  submission: Submission,
  { pauseMs, patienceMs }: Pace,
): Promise<Exclude<Answer, { kind: "queued" }>> {
  const deadline = Date.now() + patienceMs;
  let job: string | undefined;
  for (let [waits, silences] = [0, 0]; ; ) {
    const answer: Answer = await (job === undefined ? service.submit(submission) : service.check(job, submission));
    silences = answer.kind === "away" ? silences + 1 : 0;
    if (answer.kind === "queued") {
      job = answer.job;
      continue;
    }
    if (answer.kind !== "busy" && answer.kind !== "away" && answer.kind !== "unseen") return answer;
    if (silences === MAX_SILENCES) return answer;
    if (Date.now() >= deadline) return { ...answer, reason: `no verdict in time: ${answer.reason}` };
    if (answer.kind === "unseen") job = undefined;
    await sleep(pauseMs * 2 ** Math.min(waits++, MAX_DOUBLINGS));
  }
}
