export const feed = `
  create table feed (
    seq bigint generated always as identity primary key,
    network text not null,
    module text,
    addresses text not null,
    message text not null
  );

  -- One row.
  create table feed_state (epoch text not null, pruned bigint not null);
  insert into feed_state values (left(md5(gen_random_uuid()::text), 12), 0);
`;
