// The part of a verification that only reads.
import type { CheckName, ReasonCode } from "../../../sdk/credential/verification.ts";
import { defineTask, type Reach } from "../../workers/task.ts";
import type { CredentialSettings } from "../settings.ts";
import { openChallenge, type StoredChallenge } from "./challenges.ts";
import { CredentialExaminer, type Kept } from "./credential.ts";
import { Findings, Rejection, type Shown } from "./findings.ts";
import { checkBinding } from "./holder.ts";
import { examinePresentation } from "./presentation.ts";
import { ProofExaminer } from "./proof.ts";
import { StatusLists } from "./status-lists.ts";

export interface Examination {
  /** Tells apart the relayers that share a worker. */
  relayer: string;
  settings: CredentialSettings;
  caller: string;
  checks: CheckName[];
  given: { proof?: unknown; presentation?: unknown; credential?: unknown; challenge?: string };
}

export interface Examined extends Pick<Findings, "checks" | "issuer" | "types" | "freshness"> {
  outcome: Shown | { reasonCode: ReasonCode; reason: string };
}

const keptByRelayer = new Map<string, Kept>();

async function show(
  reach: Reach,
  findings: Findings,
  { relayer, settings, caller, given }: Examination,
): Promise<Shown> {
  const { proof, presentation, credential, challenge = "" } = given;
  const challengeFor = (answered: unknown): Promise<StoredChallenge> =>
    openChallenge(reach.database, caller, challenge, answered);
  if (proof !== undefined) return new ProofExaminer(settings, reach).examine(findings, proof, challengeFor);
  const kept = keptByRelayer.get(relayer) ?? { revoked: new Map(), statusLists: new StatusLists(settings) };
  keptByRelayer.set(relayer, kept);
  const credentials = new CredentialExaminer(settings, reach.networks, kept);
  if (presentation !== undefined)
    return examinePresentation(findings, { settings, credentials }, presentation, challengeFor);
  const { subject, secured } = await credentials.examine(findings, credential);
  // Not the check "holder": with no challenge, anyone could have copied it.
  await findings.check("signature", () => checkBinding(secured));
  return { claims: subject };
}

export const examineTask = defineTask(
  import.meta.url,
  async function examine(reach, examination: Examination): Promise<Examined> {
    const findings = new Findings(examination.checks);
    const outcome = await show(reach, findings, examination).catch((error) => {
      if (error instanceof Rejection) return { reasonCode: error.reasonCode, reason: error.message };
      throw error;
    });
    const { checks, issuer, types, freshness } = findings;
    return { checks, issuer, types, freshness, outcome };
  },
);
