import { ComputeBudgetProgram, Keypair } from "@solana/web3.js";
import { expect } from "chai";
import { atOnce, scratchChains } from "./running-chains.ts";
import { base64, CONFIRMED, memo, newAddress, SOL, type SolanaUser, solanaUser } from "./solana-user.ts";

describe("local Solana: sending", () => {
  const scratch = scratchChains();
  let user: SolanaUser;
  before(async () => {
    user = await solanaUser((await scratch.start()).solanaUrl);
  });
  after(() => scratch.remove());

  const preflightError = async (signed, config) => (await user.send(signed, config)).error?.data.err;

  it("lands a transaction in a later slot than the one that took it", async () => {
    const signed = base64(await user.sign([memo("later")]));
    const config = { encoding: "base64", preflightCommitment: "confirmed" };
    const [signature, slot] = await atOnce(user.url, ["sendTransaction", signed, config], ["getSlot", CONFIRMED]);
    expect((await user.landed(signature)).slot).to.equal(slot + 1);
  });

  it("runs the same bytes once, and calls them AlreadyProcessed after that", async () => {
    const to = newAddress();
    const signed = await user.sign([user.pay(to, SOL)]);
    const resend = ["sendTransaction", base64(signed), { encoding: "base64", skipPreflight: true }];
    await user.landed((await atOnce(user.url, resend, resend))[0]);
    expect(await preflightError(signed)).to.equal("AlreadyProcessed");
    await user.send(signed, { skipPreflight: true });
    await user.land([memo("after the resend")]);
    expect(await user.balance(to)).to.equal(SOL);
  });

  it("refuses in preflight what cannot land, and without preflight returns its signature all the same", async () => {
    const forged = await user.sign([memo("forged")]);
    forged.signatures[0][0] ^= 1;
    const cases = {
      SignatureFailure: forged,
      BlockhashNotFound: await user.sign([memo("stale")], { blockhash: `${newAddress()}` }),
      AccountNotFound: await user.sign([memo("penniless")], { payer: Keypair.generate() }),
    };
    const signatures = [];
    for (const [error, signed] of Object.entries(cases)) {
      expect(await preflightError(signed)).to.equal(error);
      signatures.push((await user.send(signed, { skipPreflight: true })).result);
    }
    await user.land([memo("after them")]);
    expect((await user.call("getSignatureStatuses", signatures)).value).to.deep.equal([null, null, null]);
  });

  it("lands a failing transaction, which pays its fee and does nothing else", async () => {
    const cases = [
      [user.pay(newAddress(), 1000 * SOL), { InstructionError: [1, { Custom: 1 }] }],
      [memo("no such program", newAddress()), "ProgramAccountNotFound"],
    ];
    for (const [instruction, err] of cases) {
      const [to, before] = [newAddress(), await user.balance()];
      const { meta, signature } = await user.land([user.pay(to, SOL), instruction], { skipPreflight: true });
      expect(meta.err).to.deep.equal(err);
      expect([await user.balance(), await user.balance(to)]).to.deep.equal([before - 5000, 0]);
      const [newest] = await user.call("getSignaturesForAddress", user.address, CONFIRMED);
      expect(newest).to.deep.include({ signature, err });
    }
  });

  it("refuses to leave a new account below rent", async () => {
    const rent = await user.call("getMinimumBalanceForRentExemption", 0);
    expect(rent).to.equal(890_880);
    const error = await preflightError(await user.sign([user.pay(newAddress(), rent - 1)]));
    expect(error).to.deep.equal({ InsufficientFundsForRent: { account_index: 1 } });
  });

  it("charges and quotes priority fees, and puts the higher price first in a block", async () => {
    const priced = (microLamports) =>
      user.sign([
        ComputeBudgetProgram.setComputeUnitLimit({ units: 10_000 }),
        ComputeBudgetProgram.setComputeUnitPrice({ microLamports }),
        memo("priced"),
      ]);
    const [low, high] = [await priced(100_000), await priced(700_000)];
    const message = Buffer.from(high.message.serialize()).toString("base64");
    expect((await user.call("getFeeForMessage", message, CONFIRMED)).value).to.equal(12_000);

    const sends = [low, high].map((each) => [
      "sendTransaction",
      base64(each),
      { encoding: "base64", skipPreflight: true },
    ]);
    const landed = await Promise.all((await atOnce(user.url, ...sends)).map(user.landed));
    expect(landed.map(({ meta, transactionIndex }) => [meta.fee, transactionIndex])).to.deep.equal([
      [6000, 1],
      [12_000, 0],
    ]);
    const fees = await user.call("getRecentPrioritizationFees", [user.address]);
    expect(fees).to.deep.include({ prioritizationFee: 100_000, slot: landed[0].slot });
  });
});
