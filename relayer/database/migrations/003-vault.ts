// Addresses sort by their bytes, so that pages are the same on every server. No check keeps a balance above zero:
// after a missed deposit, the withdrawal must still be stored, or the index would stall.
export const vault = `
  create table vault_balances (
    network text collate "C" not null,
    owner text collate "C" not null,
    token text collate "C" not null,
    total numeric not null,
    locked numeric not null,
    primary key (network, owner, token)
  );
  create index vault_balances_by_token on vault_balances (token, network);

  create table vault_totals (
    network text collate "C" not null,
    token text collate "C" not null,
    total numeric not null,
    primary key (network, token)
  );

  -- A row for each vault that an event touched.
  create table vault_history (
    network text collate "C" not null,
    owner text collate "C" not null,
    block bigint not null,
    event bigint not null,
    token text collate "C" not null,
    type text not null,
    amount numeric not null,
    counterparty text,
    actor text,
    lock_id text,
    hash text not null,
    time bigint not null,
    primary key (network, owner, block, event)
  );
  create index vault_history_by_token on vault_history (network, owner, token, block, event);

  create table vault_snapshots (
    network text collate "C" not null,
    token text collate "C" not null,
    -- Empty for the token's total.
    owner text collate "C" not null,
    block bigint not null,
    time bigint not null,
    total numeric not null,
    locked numeric,
    held numeric,
    primary key (network, token, owner, block)
  );
  create index vault_snapshots_by_age on vault_snapshots (time);

  create table vault_reconciliations (
    network text primary key,
    started_at timestamptz not null default now(),
    -- Of the last run that ended, and how many have failed since.
    report json,
    failures integer not null default 0
  );
`;
