import { expect } from "chai";
import { Interface, ZeroAddress, ZeroHash } from "ethers";
import { deployContract } from "../../scripts/bench/deploy-contract.ts";
import { connect } from "../../sdk/chains/connect.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { evm } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { newToken, oddToken } from "../support/tokens.ts";
import { BOND, Market, newNonce, UNIT } from "./market.ts";

describe("the order book's contract", () => {
  let alice, bob, book;
  const mined = async (sending) => (await sending).wait();

  async function odd(way) {
    const token = await oddToken(alice, way);
    await mined(token.transfer(bob.address, 1000n * UNIT));
    return { token, market: new Market(evm, token.target) };
  }

  async function expectBacked(market) {
    expect(`${await market.held()}`).to.equal(await evm.chain.view("orderbook", "totalOf", market.token));
  }

  before(evm.open);
  before(async () => {
    [alice, bob, book] = [await evm.actor(), await evm.actor(), evm.chain.contract("orderbook")];
  });

  it("takes USDT's ways", async () => {
    const { token, market } = await odd("Tether");
    await mined(token.approve(book.address, 5));
    const deal = await market.reserve(bob, await market.offer(alice));
    await expectBacked(market);
    expect(await market.gains([bob], () => market.fill(bob, deal))).to.deep.equal([25n * UNIT + BOND]);
    await expectBacked(market);
  });

  for (const [way, code, message] of [
    ["FeeFromAmount", "unsupported_token"],
    ["FeeOnTop", "unsupported_token"],
    ["MovesNothing", "unsupported_token"],
    ["ReturnsFalse", "transaction_failed", /SafeERC20FailedOperation/],
  ]) {
    it(`refuses a token that ${way}`, async () => {
      const { market } = await odd(way);
      await market.allow(alice);
      await refused(market.offer(alice), code, message);
    });
  }

  it("refuses an address that is no token", async () => {
    const market = new Market(evm);
    await refused(market.rawCreate(alice, { token: bob.address }), "unknown_token");
    await refused(market.rawCreate(alice, { token: evm.manifest.contracts.verifier }), "unsupported_token");
  });

  it("refuses a token whose `decimals` says nothing, reverts with a word, or is past 24", async () => {
    const tokens = [await newToken(evm, 25, [alice], 1000n * UNIT)];
    // STOP; and REVERT with 32 bytes.
    for (const code of ["0x00", "0x60205ffd"]) {
      tokens.push(evm.stranger().address);
      await evm.chain.rpc("anvil_setCode", tokens.at(-1), code);
    }
    for (const token of tokens) await refused(new Market(evm).rawCreate(alice, { token }), "unsupported_token");
  });

  it("names an order or a reservation that there is not", async () => {
    const raw = (...args) => evm.sendRaw(alice, { evm: () => [book.call(...args)] });
    await refused(raw("cancel", ZeroHash), "unknown_order");
    await refused(raw("giveUp", ZeroHash.slice(0, 32)), "unknown_reservation");
  });

  it("lets no buyer past a request, if it was deployed without a gate", async () => {
    const { contracts, circuits } = evm.manifest;
    const args = [contracts.verifier, circuits.payment.keyId, ZeroAddress];
    const orderbook = await deployContract(evm.signer(alice), readArtifact("contracts/orderbook/Orderbook"), ...args);
    const chain = connect({ ...evm.manifest, contracts: { ...contracts, orderbook } }, evm.rpcUrl);
    const market = new Market(Object.assign(Object.create(evm), { chain }));
    await market.allow(alice);
    const [{ events }] = await market.rawCreate(alice, { requestId: newNonce() });
    await refused(market.rawReserve(bob, events[0].fields, 25n * UNIT), "not_passed");
  });

  it("takes no order and no bond into a shortfall, and still lets tokens out", async () => {
    const { token, market } = await odd("CallsBack");
    for (const wallet of [alice, bob]) await market.allow(wallet);
    const offer = await market.offer(alice);
    const deal = await market.reserve(bob, offer);
    await mined(token.seize(book.address, 1));
    await refused(market.offer(bob), "token_shortfall");
    await refused(market.reserve(bob, offer), "token_shortfall");
    expect(await market.gains([bob], () => market.end(alice, "release", deal))).to.deep.equal([25n * UNIT + BOND]);
  });

  it("refuses a token's call back into any function", async () => {
    const { token, market } = await odd("CallsBack");
    for (const wallet of [alice, bob]) await market.allow(wallet);
    const offer = await market.offer(alice);
    const { orderId, reservationId } = await market.reserve(bob, offer);
    const { price: _, ...terms } = market.terms(offer.payee, {
      rate: 1,
      paymentWindow: 900,
      expiresAt: 0,
      requestId: ZeroHash,
    });
    for (const inner of [
      ["create", terms, ZeroHash],
      ["cancel", orderId],
      ["reserve", orderId, 25n * UNIT, bob.address, ZeroHash],
      ["fill", reservationId, Array(8).fill(0), 1],
      ["cancelTo", orderId, bob.address],
      ["fillTo", reservationId, Array(8).fill(0), 1, bob.address],
      ...["release", "giveUp", "lapse"].map((name) => [name, reservationId]),
      ...["giveUpTo", "claim"].map((name) => [name, reservationId, bob.address]),
    ]) {
      await mined(token.plant(book.address, book.call(...inner).data));
      await refused(market.reserve(bob, offer), "transaction_failed", /ReentrancyGuardReentrantCall/);
    }
    await expectBacked(market);
  });

  it("is deployed only with a registered key for four public inputs", async () => {
    const artifact = readArtifact("contracts/orderbook/Orderbook");
    const { contracts, circuits } = evm.manifest;
    for (const [keyId, name] of [
      [ZeroHash, "UnknownKey"],
      [circuits.threshold.keyId, "WrongInputCount"],
    ]) {
      const args = [contracts.verifier, keyId, contracts.credential];
      const { data } = await deployContract(evm.signer(alice), artifact, ...args).catch((it) => it);
      expect(new Interface(artifact.abi).parseError(data).name).to.equal(name);
    }
  });
});
