import { expect } from "chai";
import { associatedAddress, TOKEN_PROGRAM } from "../../sdk/tokens/spl.ts";
import { vaultAccounts } from "../../sdk/vault/accounts.ts";
import { chains, evm } from "../support/chains.ts";
import { http } from "../support/http.ts";
import { refused } from "../support/refusal.ts";
import { Vaults } from "../support/vaults.ts";

for (const on of chains) {
  describe(`funds in the vault on ${on.name}`, () => {
    const [vaults, native] = [new Vaults(on), new Vaults(on, "native")];
    const zero = on === evm ? `0x${"0".repeat(40)}` : "1".repeat(32);
    before(on.open);

    it("opens at the first deposit, and gives back all that went in", async () => {
      const alice = await on.actor();
      const [token, owner, start] = [vaults.token, alice.address, await vaults.inWallet(alice)];
      await vaults.expect(alice, 0);
      const { events } = await vaults.send(alice, "deposit", { amount: 700 });
      expect(events).to.deep.equal([{ module: "vault", name: "Deposited", fields: { owner, token, amount: "700" } }]);
      await vaults.send(alice, "deposit", { token: "tUSD", amount: "0x12c" });
      await vaults.expect(alice, 1000);
      expect(await vaults.inWallet(alice)).to.equal(start - 1000n);

      const withdrawal = await vaults.send(alice, "withdraw", { amount: 1000 });
      expect(withdrawal.events[0].fields).to.deep.equal({ owner, token, amount: "1000", to: owner, actor: owner });
      await vaults.expect(alice, 0);
      expect(await vaults.inWallet(alice)).to.equal(start);
    });

    it("withdraws to a wallet that has never held the token", async () => {
      const [alice, bob] = [await vaults.owner(100), on.stranger()];
      await vaults.send(alice, "withdraw", { amount: 40, to: bob.address });
      expect(await vaults.inWallet(bob)).to.equal(40n);
      await vaults.expect(alice, 60);
    });

    it("transfers to a vault that is not open yet, whose owner can then withdraw", async () => {
      const [alice, bob] = [await vaults.owner(100), await on.actor()];
      await vaults.send(alice, "transfer", { amount: 30, to: bob.address });
      await vaults.expect(alice, 70);
      await vaults.expect(bob, 30);
      await vaults.send(bob, "withdraw", { amount: 30 });
      await vaults.expect(bob, 0);
    });

    it("takes the native coin in and out through its wrapped token, apart from other tokens", async () => {
      const [alice, bob] = [await vaults.owner(5), on.stranger()];
      await native.send(alice, "deposit", { amount: 3_000_000_000 });
      await new Vaults(on, on.manifest.tokens[1].address).expect(alice, 3_000_000_000);
      await native.send(alice, "withdraw", { amount: 1_000_000_000, to: bob.address });
      expect(await on.chain.balance(bob.address)).to.equal(1_000_000_000n);

      const before = await on.chain.balance(alice.address);
      const { cost } = await native.send(alice, "withdraw", { amount: 2_000_000_000 });
      expect(await on.chain.balance(alice.address)).to.equal(before + 2_000_000_000n - BigInt(cost.fee));
      await native.expect(alice, 0);
      await vaults.expect(alice, 5);
    });

    it("pays the native coin out as the wrapped token, when asked for that", async () => {
      const [alice, wrapped] = [await native.owner(500), new Vaults(on, on.manifest.tokens[1].address)];
      await wrapped.send(alice, "withdraw", { amount: 200 });
      expect(await wrapped.inWallet(alice)).to.equal(200n);
      await wrapped.send(alice, "deposit", { amount: 150 });
      await native.expect(alice, 450);
    });

    it("refuses an overdraft, also of a vault that was never opened", async () => {
      const [alice, bob] = [await vaults.owner(100), await on.actor()];
      await refused(vaults.send(alice, "withdraw", { amount: 101 }), "insufficient_balance");
      await refused(vaults.send(alice, "transfer", { amount: 101, to: bob.address }), "insufficient_balance");
      await refused(vaults.send(bob, "withdraw", { amount: 1 }), "insufficient_balance");
      await refused(vaults.send(bob, "transfer", { amount: 1, to: alice.address }), "insufficient_balance");
      await refused(native.send(alice, "withdraw", { amount: 1 }), "insufficient_balance");
      await refused(vaults.send(alice, "deposit", { amount: 10n ** 12n }), "insufficient_wallet_balance");
      await refused(native.send(alice, "deposit", { amount: 10n ** 19n }), "insufficient_wallet_balance");
      await vaults.expect(alice, 100);
    });

    it("lets no one else take from a vault", async () => {
      const [alice, eve] = [await vaults.owner(100), await on.actor()];
      await native.send(alice, "deposit", { amount: 100 });
      const theft = { owner: alice.address, amount: 1, to: eve.address };
      await refused(vaults.send(eve, "withdraw", theft), "unknown_session");
      await refused(native.send(eve, "withdraw", theft), "unknown_session");
      await refused(vaults.send(eve, "transfer", theft), "unknown_session");
    });

    it("refuses a recipient where the tokens would be lost", async () => {
      const alice = await vaults.owner(100);
      for (const to of [zero, on.manifest.contracts.vault, vaults.token]) {
        await refused(vaults.send(alice, "withdraw", { amount: 1, to }), "invalid_recipient");
        await refused(vaults.send(alice, "transfer", { amount: 1, to }), "invalid_recipient");
      }
      await refused(vaults.send(alice, "transfer", { amount: 1, to: alice.address }), "invalid_recipient");
    });

    it("gives each bad field its own code over HTTP, before anything is signed", async () => {
      const alice = await vaults.owner(100);
      const cases = [
        [{ amount: "0" }, "zero_amount"],
        [{ amount: "-5" }, "negative_amount"],
        [{ amount: -5 }, "negative_amount"],
        [{ amount: "1.5" }, "fractional_amount"],
        [{ amount: 0.25 }, "fractional_amount"],
        [{ amount: `${2n ** (on === evm ? 128n : 64n)}` }, "amount_too_large"],
        [{ amount: "9".repeat(500) }, "amount_too_large"],
        [{ amount: "ten" }, "invalid_number"],
        [{ from: "alice" }, "invalid_address"],
        [{ token: "0x1234" }, "invalid_address"],
        [{ token: "DOGE" }, "unknown_token"],
        [{ token: on.stranger().address }, "unknown_token"],
      ];
      for (const action of ["deposit", "withdraw"]) {
        for (const [fields, code] of cases) {
          const request = { from: alice.address, token: vaults.token, amount: "1", ...fields };
          const { status, body } = await http(`${on.url}/v1/${on.name}/tx/vault/${action}`, request);
          expect(body.error?.code, `${action} ${JSON.stringify(fields)}`).to.equal(code);
          expect(status).to.be.within(400, 499);
        }
      }
    });

    it("refuses a zero amount on chain too", async () => {
      const alice = await vaults.owner(100);
      const [owner, mint] = [alice.address, { address: vaults.token, program: TOKEN_PROGRAM }];
      for (const [name, args] of Object.entries({
        deposit: [mint.address, 0],
        withdraw: [owner, mint.address, 0, owner],
      })) {
        const attempt = on.sendRaw(alice, {
          evm: (chain) => [chain.contract("vault").call(name, ...args)],
          solana(chain) {
            const wallet = associatedAddress(mint, owner);
            const accounts = { owner, actor: owner, to: owner, source: wallet, destination: wallet };
            return [
              chain
                .program("vault")
                .instruction(name, { ...accounts, ...vaultAccounts(chain, owner, mint) }, { amount: 0n }),
            ];
          },
        });
        await refused(attempt, "zero_amount");
      }
    });
  });
}
