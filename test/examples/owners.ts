export const DEPOSIT = 1000;

export const tokenOf = (on) => on.manifest.tokens[0].address;

/** A new wallet with `DEPOSIT` in its vault, all of which `operator` may lock. */
export async function approvingOwner(on, operator, token = tokenOf(on)) {
  const owner = await on.actor();
  await on.client.send(owner, "vault/deposit", { token, amount: `${DEPOSIT}` });
  await on.client.send(owner, "vault/approve-operator", { token, operator, limit: `${DEPOSIT}` });
  return owner;
}

export async function balanceOf(on, { address: owner }) {
  const { total, locked } = await on.client.read("vault/balance", { owner, token: tokenOf(on) });
  return { total: Number(total), locked: Number(locked) };
}

export async function locksOf(on, { address: owner }) {
  return (await on.client.read("vault/locks", { owner })).items;
}
