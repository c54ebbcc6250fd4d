import { z } from "zod";
import { defineAction } from "../../modules/module.ts";
import { fieldElement } from "../../parsing/schema.ts";
import { configAddress, issuerAddress, revocationAddress } from "../accounts.ts";
import { revisionField, serialField } from "../fields.ts";
import { registryStep } from "../registry.ts";
import { solanaStep } from "../step.ts";

const MAX_SERIALS = 64;

function summarise(serials: bigint[]): string {
  return `Revoke ${serials.length === 1 ? `the credential with the serial ${serials}` : `${serials.length} credentials`}`;
}

export const revoke = defineAction({
  description: "Revoke credentials of `from`. `proofrail credential revoke` and `revocationOf` compute the fields",
  input: () => ({
    serials: z.array(serialField).min(1).max(MAX_SERIALS).describe("Those that are not revoked yet"),
    root: fieldElement("The revocation root with them in it. Under a wrong one, no holder can prove"),
    revision: revisionField,
  }),
  sponsorable: false,

  evm: async (chain, { serials, root, revision }) =>
    registryStep(chain, summarise(serials), "revoke", serials, root, revision),

  async solana(chain, { from, serials, root, revision }) {
    const accounts = {
      issuer: from,
      config: configAddress(chain),
      issuerRecord: issuerAddress(chain, from),
      revocation: revocationAddress(chain, from, revision),
    };
    return solanaStep(chain, summarise(serials), ["revoke", accounts, { serials, root, revision }]);
  },
});
