import { randomBytes } from "node:crypto";
import { COVERAGE_TYPE, type CoverageClaims, coverage } from "../../examples/health/coverage.ts";
import { answer, Desk } from "../../examples/health/desk.ts";
import { interactions, MEDICATION_TYPE, medicationClaims } from "../../examples/health/interactions.ts";
import { openLog } from "../../examples/health/log.ts";
import type { Question } from "../../examples/health/question.ts";
import { openRecord, registerRecord, sealRecord } from "../../examples/health/record.ts";
import type { Holding } from "../../sdk/credential/answer.ts";
import { issueCredential } from "../../sdk/credential/credential.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import type { DownloadedPolicy } from "../../sdk/policy/client.ts";
import { type Issuer, newNamespace, openIssuer } from "./issuer.ts";
import type { Stage } from "./stage.ts";
import type { Application } from "./story.ts";

const MEMBER: CoverageClaims = { name: "Alice", memberId: "M-20417", plan: "basic", monthsCovered: 8, isPaidUp: true };
const RECORD = { name: "Alice", notes: "Pain in the left knee since spring" };

export const healthStory: Application = async (stages) => {
  const [[first], namespace, key] = [stages, newNamespace("health"), new CredentialKey()];
  first.say("The tables are sample data, and not medical advice");
  const [insurer, doctor] = [await openIssuer(stages, "An insurer"), await openIssuer(stages, "A doctor")];
  const issue = ({ key: signer, registries }: Issuer, type: string, claims: object): Holding => ({
    key,
    credential: issueCredential(signer, { type, holder: key.holder, claims: { ...claims }, registries }),
  });
  const covered = issue(insurer, COVERAGE_TYPE, MEMBER);
  const taking = issue(doctor, MEDICATION_TYPE, medicationClaims(["metformin", "warfarin"]));
  first.say("The insurer signs Alice's plan, and the doctor her list of drugs");
  const ofCoverage = await first.compile(coverage.policy(namespace, insurer.registries));
  const ofDrugs = await first.compile(interactions.policy(namespace, doctor.registries));

  for (const stage of stages) {
    await keepRecord(stage, insurer, covered);
    await visit(stage, "clinic", coverage, ofCoverage, covered, "mri");
    await visit(stage, "pharmacy", interactions, ofDrugs, taking, "aspirin");
  }
};

async function keepRecord(stage: Stage, insurer: Issuer, holding: Holding): Promise<void> {
  const [{ client }, wallet, record] = [stage, insurer.walletOn(stage), sealRecord(RECORD)];
  const request = { issuers: [wallet.address], type: COVERAGE_TYPE };
  const { requestId } = await stage.show(client.send(wallet, "credential/set-request", request));
  stage.say("Her record is encrypted, and the insurer registers its CID and its SHA-256");
  const { statementId } = await stage.show(registerRecord({ client, wallet, requestId }, record.sealed, holding));
  const opened = await openRecord(await client.chain(), { statementId, recorder: wallet.address }, record);
  stage.say(`Given its key, a reader checks both against the chain, and finds ${JSON.stringify(opened)}`);
}

async function visit<Subject extends string>(
  stage: Stage,
  place: string,
  question: Question<Subject, object>,
  compiled: DownloadedPolicy,
  holding: Holding,
  asked: Subject,
): Promise<void> {
  const [{ client }, wallet] = [stage, await stage.actor(`A ${place}`)];
  const keeper = { client, wallet, signingKey: randomBytes(32).toString("hex") };
  const { trackId } = await stage.show(openLog(keeper));
  const desk = new Desk({ ...keeper, trackId, domain: `${place}.example` }, question, compiled);
  const asking = desk.ask(asked);
  const proof = await answer(await client.chain(), compiled, asking, holding);
  const { learned } = await stage.show(desk.check(asking.challenge, proof));
  stage.say(`The ${place} asks about ${asked}, and learns only ${JSON.stringify(learned)}`);
}
