import { SYSVAR_CLOCK_PUBKEY } from "@solana/web3.js";
import { expect } from "chai";
import { atOnce, scratchChains, until } from "./running-chains.ts";
import { CONFIRMED, memo, type SolanaUser, solanaUser } from "./solana-user.ts";

describe("local Solana: before finality", () => {
  // Nothing is finalized for 48 seconds, so these tests need not hurry.
  const scratch = scratchChains({ slotMs: 1500 });
  let user: SolanaUser;
  before(async () => {
    user = await solanaUser((await scratch.start()).solanaUrl);
  });
  after(() => scratch.remove());

  it("defaults to finalized, 32 slots behind, and counts heights apart from slots", async () => {
    const [finalized, confirmed, height] = await atOnce(
      user.url,
      ["getSlot"],
      ["getSlot", CONFIRMED],
      ["getBlockHeight"],
    );
    expect(confirmed - finalized).to.equal(32);
    expect(finalized - height).to.equal(1_000_000);
  });

  it("hides a confirmed transaction and its effects from the default commitment", async () => {
    const [{ signature, confirmationStatus }] = await user.call("getSignaturesForAddress", user.address, CONFIRMED);
    expect(confirmationStatus).to.equal("confirmed");
    expect(await user.call("getTransaction", signature)).to.equal(null);
    expect(await user.call("getSignaturesForAddress", user.address)).to.deep.equal([]);
    expect((await user.call("getAccountInfo", user.address)).value).to.equal(null);
  });

  it("simulates and preflights against finalized state by default", async () => {
    const fresh = await user.sign([memo("fresh")]);
    expect((await user.send(fresh, { preflightCommitment: null })).error.data.err).to.equal("BlockhashNotFound");
    const old = await user.sign([memo("old")], { blockhash: (await user.call("getLatestBlockhash")).value.blockhash });
    expect((await user.simulate(old, { commitment: null })).result.value.err).to.equal("AccountNotFound");
    expect((await user.simulate(old)).result.value.err).to.equal(null);
  });

  it("answers -32016 below minContextSlot", async () => {
    const minContextSlot = await user.call("getSlot", CONFIRMED);
    expect((await user.ask("getBalance", user.address, { minContextSlot })).error.code).to.equal(-32016);
    expect(await user.ask("getBalance", user.address, { minContextSlot, ...CONFIRMED })).to.have.property("result");
  });
});

describe("local Solana: as slots pass", () => {
  const scratch = scratchChains({ slotMs: 10 });
  let user: SolanaUser;
  before(async () => {
    user = await solanaUser((await scratch.start()).solanaUrl);
  });
  after(() => scratch.remove());

  it("expires a blockhash after its last valid height, and then lands nothing under it", async () => {
    const { context, value } = await user.call("getLatestBlockhash", CONFIRMED);
    expect(value.lastValidBlockHeight).to.equal(context.slot - 1_000_000 + 150);
    await until(async () => {
      const [height, valid] = await atOnce(
        user.url,
        ["getBlockHeight", CONFIRMED],
        ["isBlockhashValid", value.blockhash, CONFIRMED],
      );
      expect(valid.value).to.equal(height <= value.lastValidBlockHeight);
      return !valid.value;
    });
    const late = await user.sign([memo("late")], { blockhash: value.blockhash });
    expect((await user.send(late)).error.data.err).to.equal("BlockhashNotFound");
    const { result } = await user.send(late, { skipPreflight: true });
    await user.reach((await user.call("getSlot", CONFIRMED)) + 1);
    expect(await user.fetch(result)).to.equal(null);
  });

  it("finalizes a transaction, and later finds its status only by searching history", async () => {
    const [{ signature, slot }] = await user.call("getSignaturesForAddress", user.address, CONFIRMED);
    await user.reach(slot + 301, "finalized");
    expect((await user.call("getSignatureStatuses", [signature])).value).to.deep.equal([null]);
    const [status] = (await user.call("getSignatureStatuses", [signature], { searchTransactionHistory: true })).value;
    expect(status).to.include({ confirmationStatus: "finalized", confirmations: null, slot });
    expect((await user.call("getBalance", user.address)).value).to.be.above(0);
  });

  it("keeps the Clock sysvar on wall time, plus what localnet_advanceTime adds", async () => {
    const earliest = Math.floor(Date.now() / 1000) + 86_400;
    expect(await user.call("localnet_advanceTime", 86_400)).to.equal(86_400);
    await user.reach((await user.call("getSlot", CONFIRMED)) + 1);
    const { context, value } = await user.call("getAccountInfo", SYSVAR_CLOCK_PUBKEY, {
      ...CONFIRMED,
      encoding: "base64",
    });
    const clock = Buffer.from(value.data[0], "base64");
    expect(Number(clock.readBigUInt64LE(0))).to.equal(context.slot);
    expect(Number(clock.readBigInt64LE(32))).to.be.within(earliest, Date.now() / 1000 + 86_400);
    expect(await user.call("getBlockTime", context.slot)).to.equal(Number(clock.readBigInt64LE(32)));
    expect((await user.ask("localnet_advanceTime", -1)).error.code).to.equal(-32602);
  });
});
