export const rollupEpochs = `
  alter table rollup_accounts add column epoch bigint not null default 0;
  create index rollup_entries_with_keys on rollup_entries (network, rollup_id, account, entry)
    where kind in ('open', 'rekey');

  -- With these defaults, an operation that was signed without them is void.
  alter table rollup_operations
    add column epoch bigint not null default 0,
    add column last_sequence bigint not null default 0;

  -- Every rollup that was sequenced until now has the first circuit.
  alter table sequencers add column is_retired boolean not null default true;
  alter table sequencers alter column is_retired set default false;

  -- The node above each run of accounts, so that a restart need not hash them again. One holds only for the accounts
  -- whose digest it has, so none is ever out of date.
  create table rollup_subtrees (
    network text not null,
    rollup_id text not null,
    place integer not null,
    digest text not null,
    node numeric not null,
    primary key (network, rollup_id, place)
  );
`;
