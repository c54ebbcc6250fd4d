export const credentials = `
  alter table orders add column request_id text collate "C" not null default '0x${"00".repeat(32)}';

  -- No chain has any of these, so a reindex leaves them.
  create table credential_templates (
    id text collate "C" primary key,
    caller text not null,
    -- Its issuer's message, as JSON.
    signed text not null
  );
  create index credential_templates_by_caller on credential_templates (caller);

  create table credential_applications (
    id text collate "C" primary key,
    position bigint generated always as identity,
    template_id text collate "C" not null references credential_templates,
    issuer text collate "C" not null,
    holder text collate "C" not null,
    holder_key text not null,
    status text not null default 'pending',
    -- By its status: the holder's message, the credential, or the reason. Null once the holder has erased it.
    sealed text,
    credential_id text collate "C" unique,
    serial text,
    created_at timestamptz not null default now()
  );
  create index credential_applications_by_issuer on credential_applications (issuer, position);
  create unique index credential_applications_pending on credential_applications (template_id, holder)
    where status = 'pending';

  create table credential_shares (
    application_id text collate "C" not null references credential_applications,
    verifier text not null,
    expires_at timestamptz not null,
    primary key (application_id, verifier)
  );

  -- Signed messages that have been taken, until they are too old to be taken again.
  create table credential_messages (hash text primary key, expires_at timestamptz not null);

  create table credential_challenges (
    id text collate "C" primary key,
    caller text not null,
    body text not null,
    expires_at timestamptz not null
  );

  create table credential_nullifiers (nullifier text collate "C" primary key);

  create table credential_verifications (
    id uuid primary key,
    position bigint generated always as identity,
    caller text not null,
    record text not null
  );
  create index credential_verifications_by_caller on credential_verifications (caller, position);
`;
