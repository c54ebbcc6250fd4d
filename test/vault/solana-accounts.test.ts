import { AuthorityType, createSetAuthorityInstruction } from "@solana/spl-token";
import { PublicKey, SystemProgram, VersionedTransaction } from "@solana/web3.js";
import { expect } from "chai";
import { associatedAddress, TOKEN_PROGRAM, WRAPPED_SOL } from "../../sdk/tokens/spl.ts";
import { lockAccounts, vaultAccounts } from "../../sdk/vault/accounts.ts";
import { scratchAddress, sessionAddress } from "../../sdk/vault/addresses.ts";
import { solana } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { HOUR, newLockId, Vaults } from "../support/vaults.ts";

describe("the vault program's accounts", () => {
  const [vaults, lockId] = [new Vaults(solana), newLockId()];
  const wrapped = { address: WRAPPED_SOL, program: TOKEN_PROGRAM };
  let alice, eve, venue, mint, deadline;

  const instruction = (name, accounts, args = { amount: 1n }) =>
    solana.chain.program("vault").instruction(name, accounts, args);
  const send = (wallet, ...call) => solana.sendRaw(wallet, { solana: () => [instruction(...call)] });
  const fails = (attempt, name) => refused(attempt, "transaction_failed", new RegExp(`with ${name}$`));
  const vaultOf = (owner, token = mint) => vaultAccounts(solana.chain, owner.address, token);
  const lockOf = (owner, id = lockId) =>
    lockAccounts(solana.chain, { owner: owner.address, operator: venue.address, lockId: id }, mint);
  const walletOf = (owner) => associatedAddress(mint, owner.address);
  const into = (owner, token) => ({ toVault: vaultOf(owner, token).vault, toTokens: vaultOf(owner, token).tokens });
  const session = (owner, key) => sessionAddress(solana.chain, owner.address, key.address);
  const grant = (owner, key, to) =>
    vaults.send(owner, "grant-session", {
      sessionKey: key.address,
      limit: 10 ** 6,
      expiresAt: deadline,
      actions: ["withdraw", "transfer"],
      recipients: [to.address],
    });
  async function lock(owner) {
    await vaults.send(owner, "approve-operator", { operator: venue.address, limit: 500 });
    await vaults.send(venue, "lock", { owner: owner.address, lockId, amount: 100, deadline });
  }

  before(solana.openForRules);
  before(async () => {
    [alice, eve, venue] = [await vaults.owner(1000), await vaults.owner(1000), await vaults.owner(1)];
    [mint, deadline] = [{ address: vaults.token, program: TOKEN_PROGRAM }, (await solana.now()) + HOUR];
    for (const owner of [alice, eve]) {
      await lock(owner);
      await vaults.send(owner, "deposit", { token: "native", amount: 10 ** 7 });
    }
  });
  afterEach(async () => {
    for (const owner of [alice, eve]) await vaults.expect(owner, 1000, 100);
    expect(await vaults.held([alice, eve])).to.equal(2000n);
  });

  it("shares no writable account between two users' deposits", async () => {
    const writable = async ({ address: from }) => {
      const { transactions } = await solana.client.prepare("vault/deposit", { from, token: mint.address, amount: 1 });
      const { message } = VersionedTransaction.deserialize(Buffer.from(transactions[0].transaction, "base64"));
      return message.staticAccountKeys.filter((_, i) => message.isAccountWritable(i)).map(String);
    };
    const [hers, his] = [await writable(alice), await writable(eve)];
    expect(hers).to.have.length(4);
    expect(hers.filter((address) => his.includes(address))).to.deep.equal([]);
  });

  it("credits a deposit only for the vault's own mint, paid into its own token account", async () => {
    const honest = { owner: eve.address, source: walletOf(eve), ...vaultOf(eve) };
    await fails(send(eve, "deposit", { ...honest, tokens: walletOf(alice) }), "ConstraintHasOne");
    await fails(send(eve, "deposit", { ...honest, vault: vaultOf(eve, wrapped).vault }), "ConstraintHasOne");
    await fails(send(eve, "deposit", { ...honest, ...vaultOf(alice) }), "ConstraintHasOne");
    await fails(send(eve, "deposit", { ...honest, token: WRAPPED_SOL }), "ConstraintHasOne");
    await fails(send(eve, "deposit", { ...honest, source: honest.tokens }), "ConstraintDuplicateMutableAccount");
    await fails(
      send(eve, "deposit", { ...honest, tokenProgram: solana.manifest.contracts.verifier }),
      "InvalidProgramId",
    );
  });

  it("pays a withdrawal only from the vault's own account, to the recipient's associated one", async () => {
    const honest = { actor: eve.address, to: eve.address, destination: walletOf(eve), ...vaultOf(eve) };
    await fails(send(eve, "withdraw", { ...honest, tokens: vaultOf(alice).tokens }), "ConstraintHasOne");
    await fails(send(eve, "withdraw", { ...honest, token: WRAPPED_SOL }), "ConstraintHasOne");
    await fails(send(eve, "withdraw", { ...honest, destination: walletOf(alice) }), "ConstraintTokenOwner");
    const { vault: to, tokens: destination } = vaultOf(alice);
    await fails(send(eve, "withdraw", { ...honest, to, destination }), "ConstraintAssociated");
    await refused(send(eve, "withdraw", { ...honest, to: honest.vault }), "invalid_recipient");
    await fails(send(eve, "withdraw", { ...honest, vault: lockOf(eve).lock }), "AccountDiscriminatorMismatch");
    await fails(send(eve, "withdraw", { ...honest, vault: walletOf(eve) }), "AccountOwnedByWrongProgram");
    await refused(send(eve, "withdraw", { ...honest, ...vaultOf(alice) }), "unknown_session");
  });

  it("builds no payment to an account that is not a wallet", async () => {
    for (const to of [walletOf(alice), WRAPPED_SOL, vaultOf(alice).vault, vaultOf(alice).tokens]) {
      for (const action of ["withdraw", "transfer"])
        await refused(vaults.send(eve, action, { amount: 1, to }), "invalid_recipient", /give .* wallet/);
      const settling = vaults.send(venue, "settle", { owner: eve.address, lockId, amount: 1, to });
      await refused(settling, "invalid_recipient", /give .* wallet/);
    }
  });

  it("opens no vault for the zero address, the program or the mint", async () => {
    for (const address of [PublicKey.default.toBase58(), solana.manifest.contracts.vault, mint.address])
      await refused(
        send(eve, "open", { payer: eve.address, owner: address, ...vaultOf({ address }) }),
        "invalid_recipient",
      );
  });

  it("names a recipient that could not take the withdrawal", async () => {
    const bob = await solana.actor();
    const [account, from, to] = [walletOf(bob), bob.address, eve.address].map((it) => new PublicKey(it));
    await solana.sendRaw(bob, {
      solana: () => [createSetAuthorityInstruction(account, from, AuthorityType.AccountOwner, to)],
    });
    await refused(vaults.send(eve, "withdraw", { amount: 1, to: bob.address }), "invalid_recipient", /associated/);
    const dust = { token: "native", amount: 1, to: solana.stranger().address };
    await refused(vaults.send(eve, "withdraw", dust), "invalid_recipient", /no less than \d+ lamports/);
  });

  it("needs the signature of whoever is named as acting", async () => {
    const [owner, operator] = [alice.address, venue.address];
    const shared = { ...vaultOf(alice), ...lockOf(alice), ...into(eve), rentRecipient: eve.address };
    const named = { ...shared, owner, operator, actor: owner, to: eve.address, destination: walletOf(eve) };
    for (const name of ["withdraw", "transfer", "unlock", "settle", "release", "revokeOperator"]) {
      const unsigned = instruction(name, named);
      for (const key of unsigned.keys) key.isSigner = false;
      await fails(solana.sendRaw(eve, { solana: () => [unsigned] }), "AccountNotSigner");
    }
  });

  it("refuses a transfer or a settlement to the same vault, another mint's, or another token account", async () => {
    const parties = { actor: eve.address, operator: venue.address, rentRecipient: venue.address };
    const honest = { ...parties, ...vaultOf(eve), ...lockOf(eve), ...into(alice) };
    for (const [wallet, name] of [
      [eve, "transfer"],
      [venue, "settle"],
    ]) {
      await fails(send(wallet, name, { ...honest, ...into(eve) }), "ConstraintDuplicateMutableAccount");
      await fails(send(wallet, name, { ...honest, ...into(alice, wrapped) }), "ConstraintHasOne");
      await fails(send(wallet, name, { ...honest, ...into(alice, wrapped), token: WRAPPED_SOL }), "ConstraintHasOne");
      await fails(send(wallet, name, { ...honest, tokens: vaultOf(venue).tokens }), "ConstraintHasOne");
      await fails(send(wallet, name, { ...honest, toTokens: walletOf(eve) }), "ConstraintAddress");
    }
  });

  it("does not let one owner's approval or lock act on another's vault", async () => {
    const honest = { operator: venue.address, payer: venue.address, rentRecipient: venue.address, ...into(venue) };
    const own = { ...honest, ...vaultOf(eve), ...lockOf(eve) };
    for (const name of ["unlock", "settle"]) {
      await fails(send(venue, name, { ...own, ...vaultOf(alice) }), "ConstraintSeeds");
      await fails(send(venue, name, { ...own, approval: lockOf(alice).approval }), "ConstraintSeeds");
    }
    for (const swap of [{ vault: vaultOf(alice).vault }, { approval: lockOf(alice).approval }])
      await fails(send(eve, "release", { ...own, owner: eve.address, ...swap }), "ConstraintSeeds");
    const args = { lockId: newLockId(), amount: 1n, deadline: BigInt(deadline) };
    const fresh = { ...honest, ...vaultOf(eve), ...lockOf(eve, args.lockId) };
    await fails(send(venue, "lock", { ...fresh, vault: vaultOf(alice).vault }, args), "ConstraintSeeds");
    await fails(send(venue, "lock", { ...fresh, tokens: vaultOf(alice).tokens }, args), "ConstraintHasOne");
    await refused(
      send(alice, "lock", { ...fresh, operator: alice.address, payer: alice.address }, args),
      "operator_not_approved",
    );
  });

  it("does not let a stranger use or end someone's lock, approval or session", async () => {
    await grant(alice, venue, eve);
    const as = { payer: eve.address, owner: eve.address, operator: eve.address, rentRecipient: eve.address };
    const accounts = { ...as, ...vaultOf(alice), ...lockOf(alice), ...into(eve), session: session(alice, venue) };
    for (const name of ["unlock", "settle", "release"]) await refused(send(eve, name, accounts), "unknown_lock");
    for (const name of ["revokeOperator", "revokeSession"]) await fails(send(eve, name, accounts), "ConstraintHasOne");
    const args = {
      sessionKey: venue.address,
      limit: 9n,
      expiresAt: BigInt(deadline),
      actions: 1,
      recipients: [eve.address],
    };
    await fails(send(eve, "grantSession", accounts, args), "ConstraintSeeds");
  });

  it("takes no session of another owner, or of another key", async () => {
    await grant(alice, venue, eve);
    await grant(venue, eve, eve);
    for (const borrowed of [session(alice, venue), session(venue, eve)]) {
      const accounts = { actor: eve.address, session: borrowed, ...vaultOf(alice), ...into(eve) };
      await refused(send(eve, "transfer", accounts), "unknown_session");
    }
  });

  it("unwraps only wrapped SOL, and not into the vault's own accounts", async () => {
    const unwrap = (token, to, swaps) => {
      const accounts = { ...vaultOf(eve, token), ...swaps };
      const scratch = scratchAddress(solana.chain, accounts.vault);
      return send(eve, "withdrawNative", { ...accounts, scratch, payer: eve.address, actor: eve.address, to });
    };
    await refused(unwrap(mint, eve.address), "unknown_token");
    await fails(unwrap(mint, eve.address, { token: WRAPPED_SOL }), "ConstraintHasOne");
    await fails(unwrap(wrapped, eve.address, { tokens: vaultOf(alice, wrapped).tokens }), "ConstraintHasOne");
    const { vault, tokens } = vaultOf(eve, wrapped);
    for (const to of [vault, tokens]) await refused(unwrap(wrapped, to), "invalid_recipient");
  });

  it("leaves a vault as it is when it is opened again", async () => {
    await send(eve, "open", { payer: eve.address, owner: alice.address, ...vaultOf(alice) });
    await vaults.expect(alice, 1000, 100);
  });

  it("still makes every account whose address someone funded first", async () => {
    const bob = await solana.actor();
    const [own, coin] = [vaultOf(bob), vaultOf(bob, wrapped)];
    const { approval, lock: lockAddress } = lockOf(bob);
    const addresses = [own.vault, own.tokens, coin.vault, coin.tokens, approval, lockAddress, session(bob, eve)];
    const gifts = [...addresses, scratchAddress(solana.chain, coin.vault)].map((address) =>
      SystemProgram.transfer({
        fromPubkey: new PublicKey(eve.address),
        toPubkey: new PublicKey(address),
        lamports: 10 ** 7,
      }),
    );
    await solana.sendRaw(eve, { solana: () => [gifts] });

    await vaults.send(bob, "deposit", { amount: 200 });
    await lock(bob);
    await grant(bob, eve, eve);
    await vaults.expect(bob, 200, 100);
    const native = new Vaults(solana, "native");
    await native.send(bob, "deposit", { amount: 500 });
    await native.send(bob, "withdraw", { amount: 200 });
    await native.expect(bob, 300);
  });
});
