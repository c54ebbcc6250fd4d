import { answerChallenge, answerRequest } from "../../sdk/credential/answer.ts";
import { CredentialClient } from "../../sdk/credential/client.ts";
import type { Condition } from "../../sdk/credential/conditions.ts";
import type { Credential } from "../../sdk/credential/credential.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { revocationOf } from "../../sdk/credential/revocation.ts";
import type { TemplateInput } from "../../sdk/credential/template.ts";
import type { Verification } from "../../sdk/credential/verification.ts";
import type { Stage } from "./stage.ts";
import type { Story } from "./story.ts";

const type = "ResidenceCredential";
const FIELDS: TemplateInput["fields"] = [
  { path: "name", type: "text" },
  { path: "birthDate", type: "date" },
  { path: "address.country", type: "text" },
  { path: "riskScore", type: "integer", filledBy: "issuer" },
];
const CLAIMS = { name: "Alice", birthDate: "1990-04-12", address: { country: "PT" } };
const CONDITIONS: Condition[] = [
  { claim: "birthDate", op: "lt", value: "2008-01-01" },
  { claim: "riskScore", op: "between", values: [-10, 40] },
  { claim: "address.country", op: "disclose" },
];

export const credentialStory: Story = async (stage) => {
  const { client } = stage;
  const [chain, desk] = [await client.chain(), new CredentialClient(stage.relayer)];
  const circuit = await client.circuit((await client.read("credential/key", {})).keyId);
  const [office, bank, alice] = [
    await stage.actor("The office"),
    await stage.actor("A bank"),
    await stage.actor("Alice"),
  ];
  const [officeKey, key] = [new CredentialKey(), new CredentialKey()];
  await stage.show(client.send(office, "credential/add-key", officeKey.registration));
  const credential = await obtain(stage, desk, { issuer: office.address, officeKey, key });
  const holding = { credential, key };

  const asked = { issuers: [office.address], type, conditions: CONDITIONS, maxRootAge: 0 };
  const { requestId } = await stage.show(client.send(bank, "credential/set-request", { ...asked, scope: "welcome" }));
  const bound = { requestId, account: alice.address };
  const fields = await answerRequest(chain, circuit, bound, holding);
  stage.say("Alice reads all that the office has revoked, and proves on her own machine");
  const copied = client.prepare("credential/submit", { ...fields, from: bank.address });
  await stage.refused("Her proof, sent for another account", "invalid_proof", copied);
  await stage.sponsored("She signs, the relayer pays, and the gate opens", alice, "credential/submit", fields);
  const { hasPassed, disclosed } = await client.read("credential/pass", bound);
  stage.say(`Anyone can ask: passed is ${hasPassed}, and she disclosed only ${JSON.stringify(disclosed)}`);
  const again = client.prepare("credential/submit", { ...fields, from: bank.address });
  await stage.refused("The same credential for another account, in that scope", "nullifier_used", again);

  const domain = "bank.example";
  const challenge = await desk.challenge({ domain, request: { network: client.name, ...asked } });
  const proof = await answerChallenge(chain, circuit, { challenge, domain }, holding);
  const verdict = ({ status, reasonCode }: Verification): string =>
    `${status}${reasonCode ? `, for ${reasonCode}` : ""}`;
  const answer = await desk.verify({ proof, challenge: challenge.challenge });
  stage.say(`Off chain, she answers the bank's challenge with another proof. Its API says: ${verdict(answer)}`);

  const revocation = await revocationOf(chain, office.address, [credential.proofrail.serial]);
  if (revocation) await stage.show(client.send(office, "credential/revoke", revocation));
  stage.say(`The request allows no grace, so passed is ${(await client.read("credential/pass", bound)).hasPassed}`);
  await stage.refused("Renewing the pass", "credential_revoked", answerRequest(chain, circuit, bound, holding));
  stage.say(`Given the whole credential, the API now says: ${verdict(await desk.verify({ credential }))}`);
};

async function obtain(
  stage: Stage,
  desk: CredentialClient,
  { issuer, officeKey, key }: { issuer: string; officeKey: CredentialKey; key: CredentialKey },
): Promise<Credential> {
  const template = { type, registries: [{ network: stage.client.name, issuer }], fields: FIELDS };
  const { templateId } = await desk.define(officeKey, template);
  const { applicationId } = await desk.apply(key, templateId, CLAIMS);
  stage.say("The office publishes a template, and Alice applies with her name, birth date and country");
  await desk.issue(officeKey, applicationId, { riskScore: -3 });
  stage.say("The office adds a risk score, and signs on its own side. Only her key can download the credential");
  return desk.download(key, applicationId);
}
