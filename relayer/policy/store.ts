// Stored policies. One never changes: a new rule is a new version.

import { CIRCUIT_FILES } from "../../host/circuit-folder.ts";
import { pageOf } from "../../sdk/client/paging.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { readKey, type VerificationKey } from "../../sdk/groth16/key.ts";
import { parseJson, stringifyJson } from "../../sdk/parsing/json.ts";
import type { StoredPolicy } from "../../sdk/policy/api.ts";
import { asStored } from "../../sdk/policy/spelling.ts";
import type { summaryOf } from "../../sdk/policy/summary.ts";
import type { Context } from "../context.ts";
import { where } from "../database/conditions.ts";
import type { Sql } from "../database/database.ts";
import { claimNamespace, rootOf } from "./namespaces.ts";

/** "plcy" in ASCII. */
const LOCK = 0x706c6379;

interface Row {
  position: number;
  listing: string;
  key_id: string | null;
  created_at: Date;
}
const COLUMNS = "position, listing, key_id, created_at";

export interface Found {
  stored: StoredPolicy;
  json: object;
}

/** A policy without a fault, as it is stored. */
export interface Checked {
  document: string;
  namespace: string;
  summary: ReturnType<typeof summaryOf>;
  /** Its hash had it been stored as it is written, without composing its text. */
  writtenHash?: string;
}

const toStored = ({ listing, key_id, created_at }: Row): StoredPolicy => ({
  ...JSON.parse(listing),
  keyId: key_id,
  createdAt: created_at.toISOString(),
});

/** The same policy again is no error. */
export function storePolicy(
  { database, config }: Context,
  { document, namespace, summary, writtenHash }: Checked,
  caller: string,
): Promise<StoredPolicy> {
  const [{ id, version }, { maxPerCaller }] = [summary, config.policies];
  return database.transaction(async (sql) => {
    await sql.query(`select pg_advisory_xact_lock(${LOCK}, hashtext($1))`, [caller]);
    await claimNamespace(sql, id, caller);
    const text = `select ${COLUMNS} from policies where (id, version) = ($1, $2)`;
    const [earlier] = (await sql.query<Row>(text, [id, version])).map(toStored);
    if (earlier && [summary.hash, writtenHash].includes(earlier.hash)) return earlier;
    if (earlier) throw failure("policy_exists", `${id} ${version} is another policy already; give this a new version`);

    const [row] = await sql.query<Row>(
      `insert into policies (hash, id, version, root, document, listing) select $1, $2, $3, $4, $5, $6
       where (select count(*) from policies join policy_namespaces on name = root where owner = $7) < $8
       returning ${COLUMNS}`,
      [
        ...[summary.hash, id, version, rootOf(id)],
        ...[document, stringifyJson({ ...summary, namespace }), caller, maxPerCaller],
      ],
    );
    if (!row) throw failure("limit_reached", `a caller may have ${maxPerCaller} policies, each version counted`);
    return toStored(row);
  });
}

/** @param name A hash, `id@version`, or an id. */
export async function findPolicy(sql: Sql, name: string): Promise<Found> {
  const [, id, version] = /^([^@]*)(?:@(.*))?$/s.exec(name) ?? [];
  const { clause, params } = /^0x[\da-f]{64}$/i.test(name)
    ? where(["hash = ?", name.toLowerCase()])
    : where(["id = ?", id], ["version = ?", version]);
  const text = `select ${COLUMNS}, document from policies ${clause} order by position desc limit 1`;
  const [row] = await sql.query<Row & { document: string }>(text, params);
  if (!row) throw failure("unknown_policy", `there is no policy ${quote(name)} here`);
  return { stored: toStored(row), json: asStored(JSON.parse(row.document)) };
}

export async function findCompiled(sql: Sql, name: string): Promise<Found & { keyId: string }> {
  const found = await findPolicy(sql, name);
  const { id, version, keyId } = found.stored;
  if (!keyId) throw failure("policy_not_compiled", `${id} ${version} is not compiled yet`);
  return { ...found, keyId };
}

export async function listPolicies(
  sql: Sql,
  { namespace, cursor, limit }: { namespace?: string; cursor?: string; limit: number },
): Promise<{ items: StoredPolicy[]; nextCursor: string | null }> {
  const { clause, params } = where(
    ["true"],
    ["root = ? and starts_with(id, ?)", namespace && rootOf(namespace), `${namespace}.`],
    ["position < ?", cursor],
  );
  const text = `select ${COLUMNS} from policies ${clause} order by position desc limit ${limit + 1}`;
  const page = pageOf(await sql.query<Row>(text, params), limit, ({ position }) => `${position}`);
  return { ...page, items: page.items.map(toStored) };
}

/** Of a policy that is compiled, and a name that it has. */
export async function fileOf(sql: Sql, hash: string, name: string): Promise<Uint8Array> {
  const text = "select content from policy_files where (hash, name) = ($1, $2)";
  return ((await sql.query(text, [hash, name]))[0] as { content: Uint8Array }).content;
}

export async function keyOf(sql: Sql, hash: string): Promise<VerificationKey> {
  return readKey(parseJson(await fileOf(sql, hash, CIRCUIT_FILES.key)));
}

/** The first keys are kept: a chain may have them already. Call in a transaction. */
export async function keepFiles(sql: Sql, hash: string, keyId: string, files: [string, Uint8Array][]): Promise<void> {
  const text = "update policies set key_id = $2 where hash = $1 and key_id is null returning 1";
  if ((await sql.query(text, [hash, keyId])).length === 0) return;
  for (const [name, content] of files)
    await sql.query("insert into policy_files values ($1, $2, $3)", [hash, name, content]);
}
