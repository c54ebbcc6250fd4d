// A database as JSON: the migrations that made it, and its rows. pg-boss migrates its own tables.
import { migrate } from "../../relayer/database/migrate.ts";
import { migrations } from "../../relayer/database/migrations/index.ts";

const TABLES = `
  select relname as name, string_agg(quote_ident(attname), ', ' order by attnum) as columns
  from pg_class c join pg_attribute on attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = ''
  where relnamespace = 'public'::regnamespace and relkind = 'r' and relname <> 'proofrail_migrations'
  group by c.oid, relname order by c.oid`;

/** Each row as PostgreSQL spells it, so that no number loses digits. */
export async function rowsOf(database, { name, columns }): Promise<string[]> {
  const rows = await database.transaction(async (sql) => {
    await sql.query("set local timezone = 'UTC'");
    return sql.query(`select to_json(t)::text as json from (select ${columns} from ${name}) t`);
  });
  return rows.map(({ json }) => json).sort();
}

export async function dump(database) {
  const tables = await database.query(TABLES);
  for (const table of tables) table.rows = await rowsOf(database, table);
  return { migrations, tables };
}

/** Into an empty database. */
export async function restore(database, { migrations: applied, tables }): Promise<void> {
  await migrate(database, applied);
  for (const { name, columns, rows } of tables) {
    await database.query(`delete from ${name}`);
    await database.query(
      `insert into ${name} (${columns}) overriding system value
       select ${columns} from json_populate_recordset(null::${name}, $1::text::json)`,
      [`[${rows}]`],
    );
  }
}
