export const rootVotes = `
  -- Each validator key's newest vote. Losing a row lets it sign a second root, so nothing deletes one.
  -- The votes in validator_votes are of messages with no deadline, which no upgraded contract or program takes.
  create table root_votes (
    validator text not null,
    -- It has the chain and the contract in it, so a network's name does not matter.
    track_id text not null,
    sequence bigint not null,
    -- A vote counts only in its own epoch, and a reorg can bring an epoch back.
    epoch bigint not null,
    -- The old root, the new root and the data commitment.
    step text not null,
    -- The step's, so that any proposer can finish it.
    proof json not null,
    -- The latest that the step may have been signed with.
    deadline bigint not null,
    -- Another step has been asked for, so this vote is left to expire.
    is_contested boolean not null default false,
    primary key (validator, track_id, sequence, epoch)
  );
`;
