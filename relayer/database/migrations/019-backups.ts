export const backups = `
  -- One row.
  create table last_backup (taken_at timestamptz);
  insert into last_backup values (null);

  -- Each time that this database was made from a backup. It knows nothing of what happened between the two times.
  create table restores (
    taken_at timestamptz not null,
    restored_at timestamptz not null default now(),
    -- Its waiting jobs are in pg-boss's queues again.
    is_resumed boolean not null default false
  );
`;
