export const index = `
  create table index_cursors (
    network text primary key,
    -- The chain and the contracts that this network's rows were read from.
    origin text not null,
    block bigint not null,
    hash text,
    -- Set once a node turned out not to hold the history before this block.
    missing_before bigint
  );

  -- Hashes to find a fork by: of the first block, of each block with events, and of the latest cursors.
  create table index_blocks (
    network text not null,
    block bigint not null,
    hash text not null,
    kept boolean not null,
    primary key (network, block)
  );
  create index index_blocks_passing on index_blocks (network, block) where not kept;

  create table events (
    id bigint generated always as identity primary key,
    network text not null,
    block bigint not null,
    hash text not null,
    index integer not null,
    time bigint not null,
    module text not null,
    name text not null,
    -- Not jsonb, which refuses the NUL that anyone can put in an event's text.
    fields json not null,
    unique (network, hash, index)
  );
  create index events_in_order on events (network, block, id);
`;
