export const references = `
  -- Of the contract or the program that made it.
  alter table orders add column revision integer not null default 1;
  -- A reservation that version 0.1.0 made has no code, and its order's bond.
  alter table reservations
    add column code text collate "C",
    add column bond numeric,
    add column unclaimed_by text collate "C";
`;
