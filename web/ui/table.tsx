import type { ComponentChildren } from "preact";
import type { Paged } from "../state/paged.ts";
import { Pending } from "./problem.tsx";

export interface Column<Row> {
  /** Empty for a column of buttons. */
  name: string;
  cell(row: Row): ComponentChildren;
  isNumber?: boolean;
}

interface Props<Row> {
  query: Paged<Row>;
  columns: Column<Row>[];
  /** Rows that hold a button need one, so that it stays with its row. */
  keyOf?(row: Row): string;
  empty: string;
}

/** At phone width each row becomes a block of labelled values. */
export function Table<Row>({ query, columns, keyOf, empty }: Props<Row>) {
  const rows = query.data?.items;
  const classOf = ({ name, isNumber }: Column<Row>) => (name === "" ? "buttons" : isNumber ? "number" : undefined);
  return (
    <>
      <Pending query={query} />
      {rows?.length === 0 && <p class="empty">{empty}</p>}
      {rows && rows.length > 0 && (
        <div class="scroll">
          <table>
            <thead>
              <tr>
                {columns.map((column) => (
                  <th key={column.name} scope="col" class={classOf(column)}>
                    {column.name || <span class="unseen">Actions</span>}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {rows.map((row, i) => (
                <tr key={keyOf?.(row) ?? i}>
                  {columns.map((column) => (
                    <td key={column.name} data-label={column.name} class={classOf(column)}>
                      {column.cell(row)}
                    </td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
      <Pager query={query} />
    </>
  );
}

export function Pager({ query }: { query: Paged<unknown> }) {
  if (!query.previous && !query.next) return null;
  return (
    <div class="row pager">
      <button type="button" aria-disabled={!query.previous} onClick={query.previous}>
        Previous
      </button>
      <button type="button" aria-disabled={!query.next} onClick={query.next}>
        Next
      </button>
    </div>
  );
}
