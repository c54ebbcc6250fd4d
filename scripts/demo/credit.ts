import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Bureau } from "../../examples/credit/bureau.ts";
import { type CreditEvent, signApplication, signEvent } from "../../examples/credit/events.ts";
import { bandPolicy, collateralFor, secureLoan } from "../../examples/credit/venue.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { randomNonce } from "../../sdk/parsing/schema.ts";
import { answerPolicyRequest } from "../../sdk/policy/answer.ts";
import type { DownloadedPolicy } from "../../sdk/policy/client.ts";
import { newNamespace, openIssuer } from "./issuer.ts";
import type { Stage } from "./stage.ts";
import type { Application } from "./story.ts";

const HISTORY = [
  ...Array.from({ length: 7 }, () => ({ kind: "repayment", isOnTime: true })),
  { kind: "usage", used: 4500_00, limit: 10_000_00 },
  { kind: "debt", overdue: 0 },
];

export const creditStory: Application = async (stages) => {
  const [[first], lender, key] = [stages, new CredentialKey(), new CredentialKey()];
  const { key: bureauKey, registries } = await openIssuer(stages, "A credit bureau");
  const folder = mkdtempSync(join(tmpdir(), "proofrail-credit-"));
  try {
    const bureau = new Bureau({ key: bureauKey, registries, lenders: [lender.did], journal: join(folder, "events") });
    const about = { formatVersion: 1, borrower: key.did, at: Math.floor(Date.now() / 1000) };
    const events = HISTORY.map((it, i) =>
      signEvent(lender, bureauKey.did, { ...about, eventId: `${i}`, ...it } as CreditEvent),
    );
    const counted = [...events, ...events].filter((it) => bureau.post(it)).length;
    first.say(`A lender posts ${events.length} signed events about Alice, each twice. The bureau counts ${counted}`);
    const compiled = await first.compile(bandPolicy(newNamespace("credit"), registries));
    for (const stage of stages)
      await borrow(stage, compiled, key, (now) => bureau.issue(signApplication(key, bureauKey.did), now));
  } finally {
    rmSync(folder, { recursive: true });
  }
};

async function borrow(
  stage: Stage,
  { json, policy, circuit, key: verificationKey }: DownloadedPolicy,
  key: CredentialKey,
  apply: (now: number) => ReturnType<Bureau["issue"]>,
): Promise<void> {
  const [{ client }, { token, units, spell }] = [stage, stage.testToken()];
  const [chain, wallet, alice] = [await client.chain(), await stage.actor("A venue"), await stage.actor("Alice")];
  const { keyId } = await stage.show(client.send(wallet, "verifier/register", { key: verificationKey }));
  const { requestId } = await stage.show(client.send(wallet, "policy/set-request", { policy: json, keyId }));
  const [venue, account, loan] = [{ client, wallet, token, requestId }, alice.address, units(100)];
  stage.say(`With no band, a loan of ${spell(loan)} takes ${spell(await collateralFor(venue, account, loan))}`);

  const credential = apply(await chain.now());
  stage.say(`The bureau issues her score, ${credential.credentialSubject.score}, until ${credential.validUntil}`);
  const { fields } = await answerPolicyRequest(chain, policy, circuit, {
    requestId,
    account,
    holding: { credential, key },
  });
  await stage.sponsored("She proves its band at the gate", alice, "credential/submit", fields);
  const amount = await collateralFor(venue, account, loan);
  await stage.show(client.send(alice, "vault/deposit", { token, amount }));
  await stage.show(client.send(alice, "vault/approve-operator", { token, operator: wallet.address, limit: amount }));
  const { collateral } = await stage.show(secureLoan(venue, { owner: account, loan, lockId: randomNonce() }));
  const { disclosed } = await client.read("credential/pass", { requestId, account });
  stage.say(`The venue sees only ${JSON.stringify(disclosed)}, and locks ${spell(collateral)}`);
}
