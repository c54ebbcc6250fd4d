import { openSigner, PROBE } from "../../host/signing/signer.ts";
import type { KeySource } from "../../host/signing/source.ts";
import type { Family } from "../../sdk/deployment/manifest.ts";
import { type Checks, type Finding, ok, runChecks } from "./finding.ts";

/** Has the key sign, since AWS KMS may show a key that it will not sign with. @param more For a key that works. */
export async function examineKey(
  subject: string,
  family: Family,
  source: KeySource,
  more?: (address: string) => Checks,
): Promise<Finding[]> {
  let later: Checks | undefined;
  const findings = await runChecks(subject, {
    async key() {
      const signer = await openSigner(family, source);
      await signer.sign(PROBE);
      later = more?.(signer.address);
      return ok(`it signs as ${signer.address}`);
    },
  });
  return [...findings, ...(await runChecks(subject, later ?? {}))];
}
