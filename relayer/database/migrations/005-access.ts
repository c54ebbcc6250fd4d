export const access = `
  -- Keys, tokens and challenges are kept as their SHA-256.
  create table api_keys (
    id text primary key,
    hash text not null unique,
    name text not null,
    scopes text[] not null,
    per_minute integer not null,
    -- For each network, in wei or lamports a day.
    budgets json not null,
    created_at timestamptz not null default now(),
    revoked_at timestamptz
  );

  create table challenges (hash text primary key, caller text not null, address text not null, expires_at timestamptz not null);
  create table sign_ins (hash text primary key, caller text not null, expires_at timestamptz not null);

  -- A crash of the database may forget these, which only opens a new window.
  create unlogged table rate_windows (key text primary key, hits bigint not null, ends_at timestamptz not null);

  create table webhooks (
    id uuid primary key,
    caller text not null,
    url text not null,
    sealed_secret text not null,
    filters json not null,
    -- The last entry of the feed that it has taken or passed over.
    position bigint not null,
    failures integer not null default 0,
    last_error text,
    disabled boolean not null default false,
    -- Also the lease of whoever is delivering.
    due_at timestamptz not null default now(),
    created_at timestamptz not null default now()
  );
`;
