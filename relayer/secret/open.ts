// Which secret a database is sealed with: checked at each start, and changed only as a whole.

import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { failure } from "../../sdk/errors.ts";
import type { Sql, Storage } from "../database/database.ts";
import { opensSome, type Resealed, resealAll } from "./columns.ts";
import { readSecrets, writeSecrets } from "./file.ts";
import { type Keys, keysOf, Sealer } from "./sealer.ts";

const KEYRING = "keyring";
const MAX_EARLIER_KEYS = 8;

export interface Rotation {
  /** The operator's `secret`. Without one, a new one is drawn for the file. */
  next?: string;
  /** One that the database may be sealed with now, beside those of the file. */
  old?: string;
  /** Go on without what no secret at hand opens. */
  discardsLost?: boolean;
}

/**
 * Refuses a secret that does not open the database. One that has none yet, or is under an earlier one of the file, is
 * sealed again.
 * @param configured The operator's `secret`. Without one, the file's.
 * @param onNewFile Told of a file that was made, which the operator must now keep.
 */
export async function openSealer(
  storage: Storage,
  configured: string | undefined,
  onNewFile: () => void,
): Promise<Sealer> {
  const { sealer, resealed } = await storage.transaction(async (sql) => {
    const keyring = await lockKeyring(sql);
    const [secret, ...earlier] = configured === undefined ? readSecrets(storage.secretFile) : [configured];
    const opened = secret === undefined ? undefined : openKeyring(keyring, secret);
    if (opened) return { sealer: new Sealer(...opened), resealed: 0 };

    const next = secret ?? drawSecret();
    const report = await sealWith(sql, keyring, [next, ...earlier], wrongSecret(storage, configured, secret));
    if (secret === undefined) {
      if (report.resealed > 0) requireFolder(storage);
      writeSecrets(storage.secretFile, [next]);
      onNewFile();
    }
    return report;
  });
  // Version 0.1.0 wrote its secret there.
  if (resealed > 0) await storage.dropLog?.();
  return sealer;
}

/** On PostgreSQL, version 0.1.0 needed no disk of its own, so a folder that nobody made may go with its container. */
function requireFolder({ secretFile }: Storage): void {
  if (existsSync(dirname(secretFile))) return;
  throw failure(
    "invalid_config",
    `the database's secret is to move out of it: set PROOFRAIL_SECRET to 32 or more random characters, or make the folder ${dirname(secretFile)} on a disk that lasts`,
  );
}

/** Seals everything again, all or nothing. */
export function rotateSecret(storage: Storage, { next, old, discardsLost }: Rotation): Promise<Resealed> {
  return storage.transaction(async (sql) => {
    const [keyring, inFile] = [await lockKeyring(sql), readSecrets(storage.secretFile)];
    if (next !== undefined && old === undefined && openKeyring(keyring, next))
      throw failure(
        "invalid_request",
        "the database is sealed with this secret already; set the new one in its place, and this one in PROOFRAIL_OLD_SECRET",
      );
    const secret = next ?? drawSecret();
    const refusal = (what: string): Error =>
      failure(
        "invalid_config",
        `no secret at hand opens ${what}; give the one that sealed it in PROOFRAIL_OLD_SECRET, or if it is lost, add --discard-unreadable`,
      );
    const known = [...inFile, ...(old === undefined ? [] : [old])];
    const { resealed, lost } = await sealWith(sql, keyring, [secret, ...known], discardsLost ? undefined : refusal);
    // Before the commit: if that fails, the next start finds the database under an earlier secret of the file.
    if (next === undefined) writeSecrets(storage.secretFile, [secret, ...inFile]);
    return { resealed, lost };
  });
}

/** Whether one of these opens the database. One of version 0.1.0 has no keyring, and may hold its own secret. */
export async function isOpenedBy(sql: Sql, secrets: string[]): Promise<boolean> {
  const hasTable = (await sql.query("select where to_regclass('keyring') is not null")).length > 0;
  const [keyring] = hasTable ? await sql.query<{ sealed: string | null }>("select sealed from keyring") : [];
  if (keyring?.sealed) return secrets.some((secret) => openKeyring(keyring.sealed, secret));
  const inside = await sql.query<{ secret: string }>("select secret from relayer_secret");
  const keys = [...secrets, ...inside.map(({ secret }) => secret)].map(keysOf);
  return opensSome(sql, new Sealer(...(keys as [Keys, ...Keys[]])));
}

const drawSecret = (): string => randomBytes(32).toString("hex");

/** The earlier keys, sealed with the present secret. Null until a relayer has started. Relayers take turns here. */
async function lockKeyring(sql: Sql): Promise<string | null> {
  return (await sql.query<{ sealed: string | null }>("select sealed from keyring for update"))[0]?.sealed ?? null;
}

function openKeyring(keyring: string | null, secret: string): [Keys, ...Keys[]] | undefined {
  const keys = keysOf(secret);
  const earlier = keyring === null ? undefined : new Sealer(keys).tryUnseal(keyring, KEYRING);
  return earlier === undefined ? undefined : [keys, ...JSON.parse(earlier)];
}

/**
 * Seals with the first secret what any of them opens.
 * @param refusal For what none opens. Without it, that is given up.
 */
async function sealWith(
  sql: Sql,
  keyring: string | null,
  secrets: [string, ...string[]],
  refusal?: (what: string) => Error,
): Promise<Resealed & { sealer: Sealer }> {
  const opened = secrets.map((it) => openKeyring(keyring, it)).find((it) => it !== undefined);
  if (keyring !== null && !opened && refusal) throw refusal("the database");
  // A new database has one here, and so has one of version 0.1.0, which sealed with it.
  const inside = await sql.query<{ secret: string }>("select secret from relayer_secret");
  const own = keysOf(secrets[0]);
  const others = opened ?? [...secrets.slice(1), ...inside.map(({ secret }) => secret)].map(keysOf);
  const earlier = others.filter(({ cipher }) => cipher !== own.cipher);
  const sealer = new Sealer(own, ...earlier);

  const report = await resealAll(sql, sealer);
  const tables = Object.keys(report.lost);
  // Under a keyring that opens, what is unreadable was given up before.
  if (tables.length > 0 && !opened && refusal) throw refusal(`what the database has in ${tables.join(", ")}`);
  const kept = JSON.stringify(earlier.slice(0, MAX_EARLIER_KEYS));
  await sql.query("update keyring set sealed = $1", [sealer.seal(kept, KEYRING)]);
  await sql.query("truncate relayer_secret");
  return { ...report, sealer };
}

function wrongSecret({ secretFile }: Storage, configured?: string, secret?: string): (what: string) => Error {
  return (what) => {
    const cause = secret
      ? `the secret in ${configured ? "the settings or PROOFRAIL_SECRET" : secretFile} does not open ${what}`
      : `${secretFile} is missing and no secret is set, so nothing opens ${what}`;
    return failure("invalid_config", `${cause}; give the one that sealed it, or run proofrail secret rotate`);
  };
}
