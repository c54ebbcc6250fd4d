// The database's rows, out and in. Tables come from the migrations and columns from the catalog, so no list is kept.
import { randomBytes } from "node:crypto";
import { failure, quote } from "../../sdk/errors.ts";
import type { Database, OpenSql, Sql } from "../database/database.ts";
import { refuseNewerSchema, schemaOf } from "../database/migrate.ts";
import { migrations } from "../database/migrations/index.ts";
import type { Entries, Entry, WriteEntry } from "./entries.ts";

/** A job's private input is erased when the job ends, which a copy would outlast. */
const LEFT_OUT = ["jobs.sealed_input"];
/** A trigger fills these again as the other tables are loaded. */
const DERIVED = ["event_terms"];
const ROWS_A_PAGE = 500;
const SLICE_BYTES = 2 ** 22;

interface Table {
  name: string;
  columns: { name: string; type: string; sequence: string | null }[];
}

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** Such a column may hold a proving key. Read whole and as text, it would cost PGlite ten times its size for good. */
const blobOf = ({ columns }: Table): string | undefined => columns.find(({ type }) => type === "bytea")?.name;

/** Not pg-boss's, which hold only ids; nor an unlogged one, which a crash may empty too; nor another program's. */
async function tablesOf(sql: Sql, schema: number): Promise<Table[]> {
  const made = migrations.slice(0, schema).flatMap((text) => [...text.matchAll(/create table (\w+)/g)]);
  return sql.query(
    `select it.name, json_agg(json_build_object('name', attname, 'type', format_type(atttypid, atttypmod),
         'sequence', pg_get_serial_sequence(it.name, attname)) order by attnum) as columns
     from unnest($1::text[]) as it (name) join pg_attribute on attrelid = to_regclass(it.name)
     where attnum > 0 and not attisdropped and attgenerated = '' group by it.name order by it.name`,
    [[...new Set(made.map(([, name]) => name as string))].filter((name) => !DERIVED.includes(name))],
  );
}

export interface Dumped {
  schema: number;
  takenAt: string;
  rows: number;
}

/** Writes every table as it was at one moment, while relayers go on. */
export function dumpTables(database: OpenSql | Database, write: WriteEntry): Promise<Dumped> {
  // PGlite runs one query at a time. It copies the rows for such cursors at once, and serves its relayer between pages.
  if (!("transaction" in database)) return dump(database, "with hold", write);
  return database.transaction(async (sql) => {
    await sql.query("set transaction isolation level repeatable read, read only; set local datestyle = 'ISO'");
    return dump(sql, "", write);
  });
}

async function dump(sql: Sql, lifetime: string, write: WriteEntry): Promise<Dumped> {
  const schema = await schemaOf(sql);
  refuseNewerSchema("the database", schema, migrations);
  const [tables, id] = [await tablesOf(sql, schema), randomBytes(6).toString("hex")];
  const cursorOf = ({ name }: Table): string => `backup_${id}_${name}`;
  const declarations = tables.map((it) => `declare ${cursorOf(it)} no scroll cursor ${lifetime} for ${rowsOf(it)}`);
  const [moment] = await sql.query<{ now: Date | string }>([...declarations, "select now()"].join(";"));
  const dumped = { schema, takenAt: new Date(moment?.now ?? 0).toISOString(), rows: 0 };
  await write({ kind: "database", schema, takenAt: dumped.takenAt });

  async function* pagesOf(table: Table): AsyncGenerator<Buffer> {
    const fetch = `fetch ${blobOf(table) ? 1 : ROWS_A_PAGE} from ${cursorOf(table)}`;
    for (;;) {
      const page = await sql.query<{ row: string | null; slice?: string | null }>(fetch);
      if (page.length === 0) break;
      const rows = page.flatMap(({ row }) => row ?? []);
      dumped.rows += rows.length;
      if (rows.length > 0) yield Buffer.from(`[${rows}]`);
      if (page[0]?.slice) yield Buffer.from(page[0].slice, "base64");
    }
    await sql.query(`close ${cursorOf(table)}`);
  }
  for (const table of tables) {
    const counters: Record<string, string> = {};
    for (const { name, sequence } of table.columns.filter((it) => it.sequence)) {
      const [counter] = await sql.query<{ last: string }>(
        `select last_value::text as last from ${sequence} where is_called`,
      );
      if (counter) counters[name] = counter.last;
    }
    const columns = table.columns.map(({ name }) => name);
    await write({ kind: "table", name: table.name, columns, counters }, pagesOf(table));
  }
  return dumped;
}

/** A row with a blob comes once for each slice of that, and has its other columns the first time. */
function rowsOf(table: Table): string {
  const blob = blobOf(table);
  const texts = table.columns.map(({ name }) => {
    if (LEFT_OUT.includes(`${table.name}.${name}`)) return "null::text";
    return name === blob ? `octet_length(${quoted(name)})::text` : `${quoted(name)}::text`;
  });
  const row = `to_json(array[${texts}])::text`;
  if (!blob) return `select ${row} as row from ${table.name}`;
  return `select case when slice_start = 1 then ${row} end as row,
      encode(substring(${quoted(blob)} from slice_start for ${SLICE_BYTES}), 'base64') as slice
    from ${table.name}, generate_series(1, greatest(octet_length(${quoted(blob)}), 1), ${SLICE_BYTES}) as slice_start`;
}

/** Fills a database that has just been given this schema. Call in a transaction. Gives the number of rows. */
export async function loadTables(sql: Sql, schema: number, entries: Entries): Promise<number> {
  const tables = new Map((await tablesOf(sql, schema)).map((table) => [table.name, table]));
  // They are checked when they are added again, so the order of the rows does not matter.
  const links = await sql.query<Record<"table" | "name" | "definition", string>>(
    `select conrelid::regclass::text as table, quote_ident(conname) as name, pg_get_constraintdef(oid) as definition
     from pg_constraint where contype = 'f' and conrelid = any ($1::text[]::regclass[])`,
    [[...tables.keys()]],
  );
  for (const { table, name } of links) await sql.query(`alter table ${table} drop constraint ${name}`);
  // Some migrations leave a row.
  await sql.query(`truncate ${[...tables.keys()]}`);
  let rows = 0;
  for await (const { entry, parts } of entries) {
    if (entry.kind !== "table") continue;
    const table = tables.get(entry.name);
    if (!table) throw misfit(`its table ${quote(entry.name)} is not one of schema ${schema}`);
    tables.delete(entry.name);
    rows += await loadTable(sql, table, entry, parts);
  }
  if (tables.size > 0) throw misfit(`it lacks the tables ${[...tables.keys()].join(", ")}`);
  for (const { table, name, definition } of links)
    await sql.query(`alter table ${table} add constraint ${name} ${definition}`);
  return rows;
}

const misfit = (cause: string): Error => failure("invalid_backup", `the backup cannot be used: ${cause}`);

/** Every name and type in its statements is the catalog's, and none the backup's. */
async function loadTable(sql: Sql, table: Table, entry: Entry<"table">, pages: AsyncIterable<Buffer>): Promise<number> {
  const blob = blobOf(table);
  const values = table.columns.map(({ name, type }) => {
    const place = entry.columns.indexOf(name);
    if (place < 0) throw misfit(`its table ${table.name} lacks the column ${name}`);
    return name === blob ? "$2::bytea" : `(given ->> ${place})::${type}`;
  });
  const insert = `with added as (
      insert into ${table.name} (${table.columns.map(({ name }) => quoted(name))}) overriding system value
      select ${values} from json_array_elements($1::text::json) as given returning 1)
    select count(*) from added`;
  let rows = 0;
  for await (const given of blob ? withBlobs(pages, entry.columns.indexOf(blob)) : asTexts(pages))
    rows += (await sql.query<{ count: number }>(insert, given))[0]?.count ?? 0;
  // A database that another tool copied may have counters behind its rows.
  for (const { name, sequence } of table.columns.filter((it) => it.sequence))
    await sql.query(
      `select setval($1::text::regclass, greatest($2::text::bigint, max(${quoted(name)}))) from ${table.name}`,
      [sequence, entry.counters[name] ?? null],
    );
  return rows;
}

async function* asTexts(pages: AsyncIterable<Buffer>): AsyncGenerator<[page: string]> {
  for await (const page of pages) yield [`${page}`];
}

/** @param place Of the column that has the blob's length. */
async function* withBlobs(parts: AsyncIterable<Buffer>, place: number): AsyncGenerator<[string, Buffer | null]> {
  const source = parts[Symbol.asyncIterator]();
  for (let page = await source.next(); !page.done; page = await source.next()) {
    const length: string | null = JSON.parse(`${page.value}`)[0][place];
    const blob = Buffer.alloc(Number(length));
    for (let filled = 0; filled < blob.length; ) {
      const slice = await source.next();
      if (slice.done) throw misfit("a row ends early");
      filled += slice.value.copy(blob, filled);
    }
    yield [`${page.value}`, length === null ? null : blob];
  }
}
