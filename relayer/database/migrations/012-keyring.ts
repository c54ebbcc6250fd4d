export const keyring = `
  -- One row. Only the database's secret opens it, which is how a wrong one is known.
  create table keyring (sealed text);
  insert into keyring values (null);

  -- For a proof about a credential: its network, and the issuer, key and revision that it was made under.
  alter table policy_credentials add column standing json;
`;
