// A route for each message between holders and issuers. Its signature says who sends it; an API key, only who may.
import type { z } from "zod";
import { sha256 } from "../../host/sha256.ts";
import {
  MESSAGES,
  type MessageAnswer,
  type MessageFields,
  type MessageName,
  type SignedMessage,
} from "../../sdk/credential/applications.ts";
import { failure } from "../../sdk/errors.ts";
import { camelCase } from "../../sdk/parsing/spelling.ts";
import type { Caller } from "../access/caller.ts";
import { ownHosts } from "../access/origins.ts";
import type { Context } from "../context.ts";
import type { Route } from "../http/route.ts";
import { offThread } from "../workers/run.ts";
import { messageSchema, readMessageTask } from "./tasks.ts";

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
export function messageRoutes(context: Context, ownUrl: string, handlers: Handlers): Route[] {
  const hosts = ownHosts(ownUrl);

  async function authenticate(signed: SignedMessage, did?: string): Promise<string> {
    const { domain = "", created, proofPurpose, proofValue } = signed.proof;
    const refuse = (cause: string): Error => failure("invalid_signature", `proof: ${cause}`);
    if (!did || proofPurpose !== "authentication") throw refuse("is not a did:key's signature of this message");
    if (!hosts.includes(domain)) throw refuse(`is not for ${hosts[0]}; is the relayer's publicUrl right?`);
    if (Math.abs(Date.now() - Date.parse(created)) > MAX_AGE_MS)
      throw refuse("was not made in the last five minutes; is your clock right?");
    // A restored database does not know which messages from before then were used.
    const text = `insert into credential_messages select $1, now() + interval '1 hour'
      where not exists (select from restores where restored_at > to_timestamp($2)) on conflict do nothing returning 1`;
    if ((await context.database.query(text, [sha256(proofValue), Date.parse(created) / 1000])).length === 0)
      throw refuse("has been used; sign the message again");
    return did;
  }

  return (Object.keys(MESSAGES) as MessageName[]).map((name): Route => {
    const { summary, answer } = MESSAGES[name];
    return {
      method: "post",
      path: `/v1/credentials/${name}`,
      operationId: camelCase(`credentials-${name}`),
      tag: "credentials",
      summary,
      scope: BY_ISSUERS.includes(name) ? "issue" : "read",
      input: messageSchema(name),
      output: answer,
      async handle({ body, caller }) {
        const [read, signed] = [
          await offThread(context, caller, readMessageTask, { name, body }),
          body as SignedMessage,
        ];
        const did = await authenticate(signed, read.did);
        if (JSON.stringify(signed).length > MAX_BYTES)
          throw failure("too_large", `a message may have at most ${MAX_BYTES} bytes`);
        return handlers[name](read.fields as never, { did, signed, caller });
      },
    };
  });
}
