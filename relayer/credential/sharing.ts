// A holder's leave for one caller to verify a whole credential by its id.
import { errors, explained } from "../../sdk/credential/errors.ts";
import { failure } from "../../sdk/errors.ts";
import { refusal } from "../../sdk/modules/module.ts";
import type { Caller } from "../access/caller.ts";
import type { RelayerContext } from "../context.ts";
import { type ApplicationRow, ownApplication, unsealed } from "./applications.ts";
import type { Handlers } from "./messages.ts";

const MAX_SHARES = 100;

export function sharingHandlers({ database }: RelayerContext): Pick<Handlers, "share" | "unshare"> {
  async function credentialIdOf(applicationId: string, did: string): Promise<string> {
    const { credential_id: id, sealed } = await ownApplication(database, applicationId, did, "holder");
    if (id === null || sealed === null) throw explained("unknown_credential", "the application has no credential");
    return id;
  }
  return {
    async share({ applicationId, verifier, days }, { did }) {
      const credentialId = await credentialIdOf(applicationId, did);
      const [row] = await database.query<{ expires_at: Date }>(
        `insert into credential_shares select $1, $2, now() + make_interval(days => $3)
         where (select count(*) from credential_shares where application_id = $1 and verifier <> $2) < ${MAX_SHARES}
         on conflict (application_id, verifier) do update set expires_at = excluded.expires_at returning expires_at`,
        [applicationId, verifier, days],
      );
      if (!row) throw failure("limit_reached", `a credential may be shared with at most ${MAX_SHARES} callers`);
      return { credentialId, verifier, expiresAt: row.expires_at.toISOString() };
    },

    async unshare({ applicationId, verifier }, { did }) {
      const credentialId = await credentialIdOf(applicationId, did);
      const text = "delete from credential_shares where (application_id, verifier) = ($1, $2)";
      await database.query(text, [applicationId, verifier]);
      return { credentialId, verifier, expiresAt: null };
    },
  };
}

export async function sharedCredential(
  { database, sealer }: RelayerContext,
  credentialId: string,
  caller: Caller,
): Promise<object> {
  const [row] = await database.query<ApplicationRow>(
    `select a.* from credential_applications a join credential_shares on application_id = id
     where credential_id = $1 and verifier = $2 and expires_at > now()`,
    [credentialId, caller.id],
  );
  const credential = row && unsealed<object>(sealer, row);
  if (!credential) throw refusal(errors, "unknown_credential");
  return credential;
}
