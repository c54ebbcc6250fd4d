// A route for each message between holders and issuers. Its signature says who sends it; an API key, only who may.
import { z } from "zod";
import { sha256 } from "../../host/sha256.ts";
import {
  MESSAGES,
  type MessageAnswer,
  type MessageFields,
  type MessageName,
  type SignedMessage,
} from "../../sdk/credential/applications.ts";
import { integrityProofSchema, signerOf } from "../../sdk/credential/data-integrity.ts";
import { failure } from "../../sdk/errors.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { camelCase } from "../../sdk/parsing/spelling.ts";
import type { Caller } from "../access/caller.ts";
import { ownHosts } from "../access/origins.ts";
import type { Sql } from "../database/database.ts";
import type { Route } from "../http/route.ts";

const MAX_AGE_MS = 300_000;
const MAX_BYTES = 65_536;
const BY_ISSUERS: MessageName[] = ["define", "inbox", "issue", "reject"];

export interface Sender {
  did: string;
  signed: SignedMessage;
  caller: Caller;
}

export type Handlers = {
  [Name in MessageName]: (fields: z.output<MessageFields<Name>>, sender: Sender) => Promise<MessageAnswer<Name>>;
};

/** @param ownUrl Where callers reach this relayer. A message for another is refused, so none can pass one on. */
export function messageRoutes(sql: Sql, ownUrl: string, handlers: Handlers): Route[] {
  const hosts = ownHosts(ownUrl);

  async function authenticate(signed: SignedMessage): Promise<string> {
    const { domain = "", created, proofPurpose, proofValue } = signed.proof;
    const refuse = (cause: string): Error => failure("invalid_signature", `proof: ${cause}`);
    const did = proofPurpose === "authentication" && signerOf(signed);
    if (!did) throw refuse("is not a did:key's signature of this message");
    if (!hosts.includes(domain)) throw refuse(`is not for ${hosts[0]}; is the relayer's publicUrl right?`);
    if (Math.abs(Date.now() - Date.parse(created)) > MAX_AGE_MS)
      throw refuse("was not made in the last five minutes; is your clock right?");
    const text = `insert into credential_messages values ($1, now() + interval '1 hour') on conflict do nothing returning 1`;
    if ((await sql.query(text, [sha256(proofValue)])).length === 0)
      throw refuse("has been used; sign the message again");
    return did;
  }

  return (Object.keys(MESSAGES) as MessageName[]).map((name): Route => {
    const { summary, fields, answer } = MESSAGES[name];
    const input = z.strictObject({ message: z.literal(name), ...fields, proof: integrityProofSchema });
    return {
      method: "post",
      path: `/v1/credentials/${name}`,
      operationId: camelCase(`credentials-${name}`),
      tag: "credentials",
      summary,
      scope: BY_ISSUERS.includes(name) ? "issue" : "read",
      input,
      output: answer,
      async handle({ body, caller }) {
        const [given, signed] = [parseFields(input, body), body as SignedMessage];
        const did = await authenticate(signed);
        if (JSON.stringify(signed).length > MAX_BYTES)
          throw failure("too_large", `a message may have at most ${MAX_BYTES} bytes`);
        return handlers[name](given as never, { did, signed, caller });
      },
    };
  });
}
