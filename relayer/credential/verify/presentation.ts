// A whole credential, shown by its subject to one verifier, once.
import { CLOCK_DRIFT } from "../../../sdk/credential/state.ts";
import type { CredentialSettings } from "../settings.ts";
import type { StoredChallenge } from "./challenges.ts";
import type { CredentialExaminer } from "./credential.ts";
import { type Findings, Rejection, type Shown } from "./findings.ts";
import { readPresentationForm } from "./form.ts";
import { checkBinding, isIssuedTo } from "./holder.ts";
import { openSecured } from "./open.ts";
import { checkSigned } from "./secured.ts";

export async function examinePresentation(
  findings: Findings,
  { settings, credentials }: { settings: CredentialSettings; credentials: CredentialExaminer },
  given: unknown,
  challengeFor: (answered: unknown) => Promise<StoredChallenge>,
): Promise<Shown> {
  const secured = await findings.check("form", () => openSecured(given, "presentation", settings));
  const { holder, credential } = await findings.check("form", () =>
    // A key binding JWT names no holder: the credential has the key.
    secured.presents ? { holder: undefined, credential: secured.presents } : readPresentationForm(secured),
  );
  const { challenge, domain } = await findings.check("challenge", async () => {
    const open = await challengeFor(secured.challenge);
    // Or a holder could answer with a credential that meets none of the conditions.
    if (open.request) throw new Rejection("challenge_mismatch", "the challenge asks for a proof");
    if (Date.now() >= (secured.until ?? Infinity))
      throw new Rejection("challenge_mismatch", "the presentation has expired");
    const age = (Date.now() - (secured.signedAt ?? Date.now())) / 1000;
    if (age < -CLOCK_DRIFT || age > settings.challengeSeconds + CLOCK_DRIFT)
      throw new Rejection("challenge_mismatch", "the key binding JWT's iat is not within the challenge's time");
    return open;
  });
  await findings.check("domain", () => {
    if (!secured.domains.some((it) => typeof it === "string" && it.toLowerCase() === domain))
      throw new Rejection("challenge_mismatch", `it is not for the domain ${domain}`);
  });
  const { subject: claims, secured: issued } = await credentials.examine(findings, credential);
  await findings.check("holder", async () => {
    await checkBinding(issued);
    if (holder === undefined) return;
    if (!isIssuedTo(holder, issued, claims))
      throw new Rejection("invalid_signature", "its holder is not the credential's subject");
    // The keys that the operator lists are for issuing.
    await checkSigned(findings, { ...settings, trustedIssuers: [] }, secured, holder).catch((error) => {
      throw error instanceof Rejection
        ? new Rejection("invalid_signature", `the presentation: ${error.message}`)
        : error;
    });
  });
  return { claims, spends: challenge };
}
