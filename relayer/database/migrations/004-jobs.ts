export const jobs = `
  -- One row: what seals private inputs where the operator has set no secret.
  create table relayer_secret (secret text not null);
  insert into relayer_secret values (gen_random_uuid()::text || gen_random_uuid()::text);

  -- The record of each job. pg-boss, in a schema of its own, hands the ids to workers.
  create table jobs (
    id uuid primary key,
    place bigint generated always as identity,
    name text not null,
    queue text not null,
    network text,
    caller text not null,
    -- The wallet that authorised it, which may read it too.
    signer text,
    status text not null default 'queued',
    created_at timestamptz not null default now(),
    updated_at timestamptz not null default now(),
    started_at timestamptz,
    finished_at timestamptz,
    idempotency_key text,
    fingerprint text not null,
    -- Given up only by a job that surely did nothing.
    effect text,
    -- Both are erased when the job ends.
    payload json,
    sealed_input text,
    -- The budgets that it counts against, on the day that it was made.
    budgets text[] not null,
    charged numeric not null,
    result json,
    error json,
    unique (caller, idempotency_key)
  );
  create unique index jobs_effects on jobs (effect);
  create index jobs_open on jobs (queue, caller) where finished_at is null;
  create index jobs_ended on jobs (finished_at) where finished_at is not null;
  create index jobs_by_caller on jobs (caller, place);
  create index jobs_by_signer on jobs (signer, place) where signer is not null;

  create table spending (
    budget text not null,
    network text not null,
    day date not null,
    spent numeric not null,
    primary key (budget, network, day)
  );

  create table fee_keys (
    network text not null,
    address text not null,
    -- The process that drives it. The term rises whenever that changes.
    holder text not null,
    term bigint not null default 1,
    held_until timestamptz not null,
    balance numeric,
    -- Why its jobs wait.
    reason text,
    primary key (network, address)
  );

  -- What each fee key has taken on. A nonce is only ever written together with the signed bytes, in state.
  create table sends (
    id bigint generated always as identity primary key,
    -- Null for a transaction that only fills a gap.
    job uuid unique,
    network text not null,
    fee_key text not null,
    nonce bigint,
    -- Where it was last seen.
    block bigint,
    -- Its job has succeeded, and it is kept until its block is final.
    done boolean not null default false,
    state json not null,
    created_at timestamptz not null default now(),
    unique (network, fee_key, nonce)
  );
  create index sends_open on sends (network, fee_key) where not done;
`;
