export const batches = `
  -- Waiting jobs with the same one can share a transaction.
  alter table jobs add column batch_key text;
  create index jobs_batchable on jobs (queue, batch_key, place) where finished_at is null and batch_key is not null;

  -- A batch is a send whose job id names no job. The sends of its jobs point to it, and are not signed themselves.
  alter table sends add column batch uuid references sends (job) on delete cascade;
  create index sends_members on sends (batch) where batch is not null;
`;
