import { expect } from "chai";
import { TOKEN_PROGRAM } from "../../sdk/tokens/spl.ts";
import { lockAccounts, vaultAccounts } from "../../sdk/vault/accounts.ts";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { HOUR, newLockId, Vaults } from "../support/vaults.ts";

for (const on of chains) {
  describe(`the vault's operators on ${on.name}`, () => {
    const vaults = new Vaults(on);
    let alice, venue, rival, deadline, lockId;
    const approve = (limit, fields) =>
      vaults.send(alice, "approve-operator", { operator: venue.address, limit, ...fields });
    const operate = (action, fields, by = venue) =>
      vaults.send(by, action, { owner: alice.address, lockId, ...fields });
    const lock = (amount, fields, by) => operate("lock", { amount, deadline, ...fields }, by);
    const release = (by = alice) => vaults.send(by, "release", { operator: venue.address, lockId });
    const revoke = () => vaults.send(alice, "revoke-operator", { operator: venue.address });

    before(on.openForRules);
    before(async () => {
      [venue, rival] = [await on.actor(), await on.actor()];
    });
    beforeEach(async () => {
      [alice, deadline, lockId] = [await vaults.owner(1000), (await on.now()) + HOUR, newLockId()];
      await approve(600);
    });

    it("keeps what is locked from its owner, and only that", async () => {
      await lock(400);
      await vaults.expect(alice, 1000, 400);
      const [token, operator] = [vaults.token, venue.address];
      expect(await vaults.list("locks", alice)).to.deep.equal([{ token, operator, lockId, amount: "400", deadline }]);
      expect(await vaults.list("operators", alice)).to.deep.equal([
        { token, operator, limit: "600", locked: "400", maxLockSeconds: 30 * 24 * HOUR },
      ]);
      await refused(vaults.send(alice, "withdraw", { amount: 601 }), "insufficient_balance");
      await refused(vaults.send(alice, "transfer", { amount: 601, to: operator }), "insufficient_balance");
      await vaults.send(alice, "withdraw", { amount: 600 });
      await refused(lock(1, { lockId: newLockId() }), "insufficient_balance");
    });

    it("unlocks and settles in parts, and frees the id with the last", async () => {
      const winner = on.stranger();
      await lock(400);
      await refused(lock(1), "lock_exists");
      await operate("settle", { amount: 150, to: winner.address });
      await operate("unlock", { amount: 50 });
      await vaults.expect(alice, 850, 200);
      await vaults.expect(winner, 150);
      await refused(operate("unlock", { amount: 201 }), "insufficient_lock");
      await refused(operate("settle", { amount: 201, to: winner.address }), "insufficient_lock");
      await refused(operate("settle", { amount: 1, to: alice.address }), "invalid_recipient");
      await operate("settle", { amount: 200, to: winner.address });
      expect(await vaults.list("locks", alice)).to.deep.equal([]);
      await refused(operate("unlock", { amount: 1 }), "unknown_lock");
      await lock(10);
      await vaults.expect(alice, 650, 10);
    });

    it("never lets an operator take more than its limit, however often it locks", async () => {
      await refused(lock(601), "operator_limit_exceeded");
      await lock(600);
      await refused(lock(1, { lockId: newLockId() }), "operator_limit_exceeded");
      await operate("unlock", { amount: 100 });
      await operate("settle", { amount: 500, to: venue.address });
      await refused(lock(101), "operator_limit_exceeded");
      await lock(100);
    });

    it("counts open locks against a new limit, and refuses one that they already pass", async () => {
      await lock(400);
      await refused(approve(399), "operator_limit_exceeded");
      await approve(400);
      await refused(lock(1, { lockId: newLockId() }), "operator_limit_exceeded");
      await operate("unlock", { amount: 400 });
      await lock(300);
    });

    it("refuses an operator that is not approved, or is for another token", async () => {
      await refused(lock(1, {}, rival), "operator_not_approved");
      await vaults.send(alice, "deposit", { token: "native", amount: 100 });
      await refused(lock(1, { token: "native" }), "operator_not_approved");
      await refused(vaults.send(alice, "revoke-operator", { operator: rival.address }), "operator_not_approved");
    });

    it("keeps each operator to its own locks, under the same id too", async () => {
      await approve(500, { operator: rival.address });
      await lock(400);
      await refused(operate("unlock", { amount: 1 }, rival), "unknown_lock");
      await refused(operate("settle", { amount: 1, to: rival.address }, rival), "unknown_lock");
      await refused(operate("unlock", { amount: 1 }, alice), "unknown_lock");
      await lock(100, {}, rival);
      await refused(operate("unlock", { amount: 101 }, rival), "insufficient_lock");
      await vaults.expect(alice, 1000, 500);
    });

    it("stops new locks on revoking, and lets open ones end", async () => {
      await lock(400);
      await revoke();
      await refused(lock(1, { lockId: newLockId() }), "operator_not_approved");
      await operate("settle", { amount: 100, to: venue.address });
      await operate("unlock", { amount: 300 });
      await refused(lock(1), "operator_not_approved");
      await revoke();
      expect(await vaults.list("operators", alice)).to.deep.equal([]);
      await vaults.expect(alice, 900);
    });

    it("hands a lock from the operator to the owner at its deadline", async () => {
      await lock(400);
      await revoke();
      await refused(release(), "lock_not_expired");
      await on.advanceTime(HOUR);
      await refused(operate("settle", { amount: 1, to: venue.address }), "lock_expired");
      await refused(release(rival), "unknown_lock");
      const { events } = await release();
      expect(events[0]).to.deep.include({ name: "Released" });
      expect(events[0].fields).to.include({ amount: "400", lockId });
      await refused(release(), "unknown_lock");
      await vaults.send(alice, "withdraw", { amount: 1000 });
    });

    it("refuses a deadline that is past, or further off than the owner allows", async () => {
      await approve(600, { maxLockSeconds: 2 * HOUR });
      await refused(lock(1, { deadline: deadline - 2 * HOUR }), "invalid_deadline");
      await refused(lock(1, { deadline: deadline + 2 * HOUR }), "invalid_deadline");
      await refused(lock(1, { deadline: deadline * 1000 }), "invalid_number", /milliseconds/);
      await lock(1);
    });

    it("takes no approval of nothing or for no time, and unlocks no zero", async () => {
      const [owner, operator, token] = [alice.address, venue.address, vaults.token];
      const raw = (wallet, name, evmArgs, args) =>
        on.sendRaw(wallet, {
          evm: (chain) => [chain.contract("vault").call(name, ...evmArgs)],
          solana(chain) {
            const mint = { address: token, program: TOKEN_PROGRAM };
            const held = {
              ...vaultAccounts(chain, owner, mint),
              ...lockAccounts(chain, { owner, operator, lockId }, mint),
            };
            const accounts = { ...held, owner, operator, payer: owner, rentRecipient: operator };
            return [chain.program("vault").instruction(name, accounts, args)];
          },
        });
      const approving = (limit, maxLockSeconds) =>
        raw(alice, "approveOperator", [token, operator, limit, maxLockSeconds], { operator, limit, maxLockSeconds });
      await refused(approving(0n, HOUR), "zero_amount");
      await refused(approving(1n, 0), "invalid_deadline");
      await lock(400);
      await refused(raw(venue, "unlock", [owner, token, lockId, 0], { amount: 0n }), "zero_amount");
    });

    it("lists locks page by page", async () => {
      const ids = [newLockId(), newLockId(), newLockId()];
      for (const id of ids) await lock(1, { lockId: id });
      const first = await on.client.read("vault/locks", { owner: alice.address, limit: 2 });
      const last = await on.client.read("vault/locks", { owner: alice.address, limit: 2, cursor: first.nextCursor });
      expect([...first.items, ...last.items].map((it) => it.lockId)).to.have.members(ids);
      expect(last.nextCursor).to.equal(null);
    });
  });
}
