// Who may create policies under a name. Owning `acme` is owning `acme.lending` and all else below it.
import { failure, quote } from "../../sdk/errors.ts";
import type { Sql } from "../database/database.ts";

/** In lower case, so that nobody passes for another by a capital. */
export const rootOf = (name: string): string => name.replace(/\..*/, "").toLowerCase();

/** The first to ask gets it. Its row stays locked until the transaction ends. */
export async function claimNamespace(sql: Sql, name: string, caller: string): Promise<void> {
  const root = rootOf(name);
  await sql.query("insert into policy_namespaces values ($1, $2) on conflict do nothing", [root, caller]);
  const text = "select from policy_namespaces where (name, owner) = ($1, $2) for update";
  if ((await sql.query(text, [root, caller])).length === 0)
    throw failure("namespace_taken", `the namespace ${quote(root)} is another caller's`);
}

/** For the operator: to reserve a name, or to move it from a key that is revoked. */
export async function giveNamespace(sql: Sql, name: string, caller: string): Promise<void> {
  const text = "insert into policy_namespaces values ($1, $2) on conflict (name) do update set owner = $2";
  await sql.query(text, [rootOf(name), caller]);
}

export async function namespacesOf(sql: Sql, caller: string): Promise<string[]> {
  const text = "select name from policy_namespaces where owner = $1 order by name";
  return (await sql.query<{ name: string }>(text, [caller])).map(({ name }) => name);
}
