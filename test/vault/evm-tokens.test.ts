import { expect } from "chai";
import { Contract, Signature } from "ethers";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { evm } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { oddToken } from "../support/tokens.ts";
import { Vaults } from "../support/vaults.ts";

describe("the vault and ERC-20 tokens", () => {
  let alice, bob, vault;
  const mined = async (sending) => (await sending).wait();
  const raw = (wallet, name, ...args) => evm.sendRaw(wallet, { evm: () => [vault.call(name, ...args)] });

  async function odd(way) {
    const token = await oddToken(alice, way);
    await mined(token.transfer(bob.address, 10 ** 6));
    return { token, vaults: new Vaults(evm, token.target) };
  }

  async function expectBacked(vaults) {
    expect(`${await vaults.held()}`).to.equal(await evm.chain.view("vault", "totalOf", vaults.token));
  }

  before(evm.open);
  before(async () => {
    [alice, bob, vault] = [await evm.actor(), await evm.actor(), evm.chain.contract("vault")];
  });

  it("takes USDT's ways: no return value, and an allowance cleared before the next", async () => {
    const { token, vaults } = await odd("Tether");
    await mined(token.approve(vault.address, 5));
    const { transactions } = await evm.client.send(alice, "vault/deposit", { token: token.target, amount: 100 });
    expect(transactions.map(({ summary }) => summary.split(" ")[0])).to.deep.equal(["Clear", "Let", "Deposit"]);
    await vaults.send(alice, "withdraw", { amount: 30 });
    await vaults.expect(alice, 70);
    await expectBacked(vaults);
  });

  it("credits what arrived of a token that takes a fee from the amount", async () => {
    const { vaults } = await odd("FeeFromAmount");
    const { events } = await vaults.send(alice, "deposit", { amount: 1000 });
    expect(events[0].fields.amount).to.equal("990");
    await vaults.send(bob, "deposit", { amount: 1000 });
    await vaults.send(alice, "withdraw", { amount: 990 });
    await vaults.expect(bob, 990);
    await expectBacked(vaults);
  });

  it("charges a fee on top to the one who withdraws, not to the others", async () => {
    const { vaults } = await odd("FeeOnTop");
    for (const owner of [alice, bob]) await vaults.send(owner, "deposit", { amount: 1010 });
    await refused(vaults.send(alice, "withdraw", { amount: 1010 }), "insufficient_balance");
    const { events } = await vaults.send(alice, "withdraw", { amount: 1000 });
    expect(events[0].fields.amount).to.equal("1010");
    await vaults.expect(alice, 0);
    await expectBacked(vaults);
  });

  it("takes no deposit into a shortfall, and still lets owners out", async () => {
    const { token, vaults } = await odd("Tether");
    await vaults.send(alice, "deposit", { amount: 100 });
    await mined(token.seize(vault.address, 1));
    await refused(vaults.send(bob, "deposit", { amount: 100 }), "token_shortfall");
    await vaults.send(alice, "withdraw", { amount: 50 });
    await mined(token.transfer(vault.address, 1));
    await vaults.send(bob, "deposit", { amount: 100 });
    await expectBacked(vaults);
  });

  it("credits nothing for a token that moves nothing, whatever it returns", async () => {
    for (const [way, code, message] of [
      ["MovesNothing", "unsupported_token"],
      ["ReturnsFalse", "transaction_failed", /SafeERC20FailedOperation/],
    ]) {
      const { token, vaults } = await odd(way);
      await mined(token.approve(vault.address, 100));
      await refused(vaults.send(alice, "deposit", { amount: 100 }), code, message);
    }
  });

  it("refuses a token's call back into a deposit or a withdrawal", async () => {
    const { token, vaults } = await odd("CallsBack");
    const self = token.target;
    await mined(token.transfer(self, 1000));
    await mined(token.execute(self, token.interface.encodeFunctionData("approve", [vault.address, 1000])));
    await mined(token.execute(vault.address, vault.call("deposit", self, 100).data));
    await mined(token.approve(vault.address, 1000));
    await vaults.send(alice, "deposit", { amount: 100 });

    for (const inner of [
      ["deposit", self, 50],
      ["withdraw", self, self, 50, self],
      ["depositNative"],
      ["withdrawNative", self, 1, bob.address],
    ]) {
      await mined(token.plant(vault.address, vault.call(...inner).data));
      for (const action of ["deposit", "withdraw"])
        await refused(vaults.send(alice, action, { amount: 50 }), "transaction_failed", /ReentrancyGuardReentrantCall/);
    }
    await expectBacked(vaults);
  });

  it("refuses a deposit that would take a token's total past 128 bits", async () => {
    const { token, vaults } = await odd("Tether");
    await vaults.send(alice, "deposit", { amount: 2n ** 128n - 1n });
    await refused(vaults.send(bob, "deposit", { amount: 1 }), "amount_too_large");
    await mined(token.connect(evm.signer(bob)).approve(vault.address, 1));
    await refused(raw(bob, "deposit", token.target, 1), "amount_too_large");
    await refused(
      raw(alice, "withdraw", alice.address, token.target, 2n ** 128n + 1n, alice.address),
      "amount_too_large",
    );
  });

  it("refuses an address that is no token", async () => {
    await refused(raw(alice, "deposit", bob.address, 1), "unknown_token");
    await refused(new Vaults(evm, vault.address).send(alice, "deposit", { amount: 1 }), "unknown_token");
  });

  it("takes no coin that it would credit to no one, and loses none to a recipient that refuses it", async () => {
    const gift = evm.sendRaw(alice, { evm: () => [{ to: vault.address, data: "0x", value: 1n }] });
    await refused(gift, "invalid_recipient");
    const native = new Vaults(evm, "native");
    await native.send(alice, "deposit", { amount: 100 });
    for (const { address: to } of evm.manifest.tokens)
      await refused(native.send(alice, "withdraw", { amount: 1, to }), "invalid_recipient");
  });

  it("needs no approval after a permit of the test token, which only its faucet mints", async () => {
    const [vaults, owner] = [new Vaults(evm), await evm.actor()];
    const token = new Contract(vaults.token, readArtifact("contracts/tokens/TestToken").abi, evm.signer(bob));
    const permit = { owner: owner.address, spender: vault.address, value: 100, nonce: 0, deadline: 2n ** 64n };
    const domain = { name: "Test USD", version: "1", chainId: evm.manifest.chainId, verifyingContract: vaults.token };
    const Permit = Object.entries(permit).map(([name, it]) => ({
      name,
      type: typeof it === "string" ? "address" : "uint256",
    }));
    const { v, r, s } = Signature.from(await evm.signer(owner).signTypedData(domain, { Permit }, permit));
    await mined(token.permit(permit.owner, permit.spender, permit.value, permit.deadline, v, r, s));

    const { transactions } = await evm.client.send(owner, "vault/deposit", { token: vaults.token, amount: 100 });
    expect(transactions).to.have.length(1);
    await vaults.expect(owner, 100);
    expect(await token.mint.staticCall(bob.address, 1).catch((error) => error.revert.name)).to.equal(
      "OwnableUnauthorizedAccount",
    );
  });
});
