export const stateRoot = `
  -- What each validator key has signed. Losing a row lets it sign a second root, so nothing deletes one.
  create table validator_votes (
    validator text not null,
    -- It has the chain and the contract in it, so a network's name does not matter.
    track_id text not null,
    sequence bigint not null,
    message text not null,
    primary key (validator, track_id, sequence)
  );
`;
