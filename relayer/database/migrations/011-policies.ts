export const policies = `
  -- No chain has any of these, so a reindex leaves them.
  -- A namespace is the first name of a policy's id, in lower case.
  create table policy_namespaces (name text collate "C" primary key, owner text not null);
  create index policy_namespaces_by_owner on policy_namespaces (owner);

  create table policies (
    hash text collate "C" primary key,
    position bigint generated always as identity unique,
    id text collate "C" not null,
    version text collate "C" not null,
    root text collate "C" not null references policy_namespaces,
    -- As its author gave it, and what lists say of it. Both are JSON.
    document text not null,
    listing text not null,
    -- Set once, together with its files.
    key_id text,
    created_at timestamptz not null default now(),
    unique (id, version)
  );
  create index policies_by_root on policies (root, position);

  -- What \`proofrail policy compile\` writes. The keys cannot be made again.
  create table policy_files (
    hash text collate "C" not null references policies,
    name text collate "C" not null,
    content bytea not null,
    primary key (hash, name)
  );

  create table policy_shares (
    id uuid primary key,
    position bigint generated always as identity,
    hash text collate "C" not null references policies,
    caller text not null,
    verifier text not null,
    -- The proof, and whom it was made for.
    sealed text not null,
    created_at timestamptz not null default now(),
    expires_at timestamptz not null
  );
  create index policy_shares_by_caller on policy_shares (caller, position);
  create index policy_shares_by_verifier on policy_shares (verifier, position);

  create table policy_signing_keys (
    kid text collate "C" primary key,
    position bigint generated always as identity,
    public_jwk text not null,
    sealed text not null
  );

  create table policy_credentials (
    -- Of the JWT.
    hash text collate "C" primary key,
    -- Of the key and the public inputs: a proof's own bytes can be changed.
    statement text collate "C" not null unique,
    policy text collate "C" not null references policies,
    caller text not null,
    sealed text not null,
    expires_at timestamptz not null,
    revoked_at timestamptz
  );
`;
