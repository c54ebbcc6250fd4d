export const rollup = `
  create table rollups (
    network text not null,
    rollup_id text not null,
    event bigint not null,
    operator text not null,
    terms json not null,
    batch_size integer not null,
    first_root numeric not null,
    is_frozen boolean not null default false,
    primary key (network, rollup_id)
  );
  create index rollups_in_order on rollups (network, event);

  -- Each as it is under the newest root.
  create table rollup_accounts (
    network text not null,
    rollup_id text not null,
    account bigint not null,
    owner text not null,
    key numeric not null,
    is_open boolean not null default false,
    nonce bigint not null default 0,
    balance numeric not null default 0,
    primary key (network, rollup_id, account)
  );
  create index rollup_accounts_by_owner on rollup_accounts (network, rollup_id, owner);

  create table rollup_entries (
    network text not null,
    rollup_id text not null,
    entry bigint not null,
    kind text not null,
    account bigint not null,
    value numeric not null,
    block bigint not null,
    seen_at timestamptz not null default now(),
    -- Of the batch that took it.
    sequence bigint,
    primary key (network, rollup_id, entry)
  );
  create index rollup_entries_waiting on rollup_entries (network, rollup_id, entry) where sequence is null;
  create index rollup_entries_taken on rollup_entries (network, rollup_id, sequence);

  create table rollup_batches (
    network text not null,
    rollup_id text not null,
    sequence bigint not null,
    root numeric not null,
    block bigint not null,
    hash text not null,
    operations json not null,
    primary key (network, rollup_id, sequence)
  );

  -- Where each signed operation is. The chain does not spell out nonces: they are counted.
  create table rollup_nonces (
    network text not null,
    rollup_id text not null,
    account bigint not null,
    nonce bigint not null,
    sequence bigint not null,
    place integer not null,
    primary key (network, rollup_id, account, nonce)
  );

  -- No chain has the next two, so a reindex leaves them.
  create table sequencers (
    network text not null,
    rollup_id text not null,
    key_id text not null,
    sealed_secret text not null,
    min_fee numeric not null,
    holder text,
    held_until timestamptz not null default now(),
    -- The batch on its way. Each write raises the version, and needs the one that its writer read.
    batch json,
    version bigint not null default 0,
    -- Why the last attempt failed, and how many have in a row.
    reason text,
    failures integer not null default 0,
    -- The holder at that attempt.
    failed_by text,
    retry_at timestamptz not null default now(),
    primary key (network, rollup_id)
  );

  -- Accepted operations, kept until their batch's block is final. One is pending while its nonce is unused, so a
  -- reorg brings it back without a write.
  create table rollup_operations (
    id bigint generated always as identity,
    network text not null,
    rollup_id text not null,
    account bigint not null,
    nonce bigint not null,
    recipient bigint not null,
    -- Who had that number. A reorg can give it to another.
    recipient_owner text not null,
    -- Of the public key that signed it.
    key numeric not null,
    signed json not null,
    -- The queue's entries below this go before it, and the rest after, so a later exit cannot undo it.
    after_entry bigint not null,
    created_at timestamptz not null default now(),
    primary key (network, rollup_id, account, nonce)
  );
`;
