// The tools that need no relayer.
import { z } from "zod";
import type { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { failure } from "../../sdk/errors.ts";
import { PolicyClient } from "../../sdk/policy/client.ts";
import { jwtHashOf, parseJwt, verifyPolicyCredential } from "../../sdk/policy/jwt.ts";
import { defineTool, type Tool } from "./tool.ts";

const jwt = z.string().describe("A VC-JWT");

export function credentialTools(relayer: RelayerClient | undefined): Record<string, Tool> {
  return {
    parse_credential: defineTool("Read a VC-JWT's header and payload. This checks nothing", { jwt }, (args) => ({
      ...parseJwt(args.jwt),
      verified: false,
    })),
    hash_credential: defineTool("The SHA-256 of a VC-JWT, by which its revocation is asked", { jwt }, (args) => ({
      hash: jwtHashOf(args.jwt),
    })),
    verify_credential: defineTool(
      "Check a policy's VC-JWT: its signature and dates, and with the relayer's keys also its revocation",
      {
        jwt,
        jwks: z.looseObject({}).optional().describe("The issuer's keys, if you trust them. By default, the relayer's"),
      },
      async ({ jwt, jwks }) => {
        if (jwks) return { ...(await verifyPolicyCredential(jwt, jwks)), revocationChecked: false };
        if (!relayer) throw failure("needs_relayer", "jwks: is required, since this server has no relayer to ask");
        return { ...(await new PolicyClient(relayer).verifyCredential(jwt)), revocationChecked: true };
      },
    ),
  };
}
