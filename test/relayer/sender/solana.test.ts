import { expect } from "chai";
import { nativeTransfer } from "../../../sdk/chains/native-transfer.ts";
import { sendAll } from "../../../sdk/chains/send.ts";
import { rentOf } from "../../../sdk/chains/solana/prepare.ts";
import { associatedAddress, closeAccount, TOKEN_PROGRAM } from "../../../sdk/tokens/spl.ts";
import { eventually } from "../../support/eventually.ts";
import { refused } from "../../support/refusal.ts";
import { turns as turnsOf, useRig } from "./rig.ts";

describe("the Solana sender", () => {
  const rig = useRig("solana-local");
  const turns = (it, count) => turnsOf(it, "getEpochInfo", count);
  const broadcasts = ({ proxy }) => proxy.callsTo("sendTransaction").map(([raw]) => raw);
  const sentBy = (it) => [...new Set(broadcasts(it))].map((raw) => rig.chain.parse(raw));
  const priceOf = ({ calls }) =>
    Number(calls.find(({ action }) => action === "set-compute-unit-price").fields.microLamports);
  const swallow = ([raw]) => ({ result: rig.chain.parse(raw).hash });
  const height = () => rig.rpc("getBlockHeight", { commitment: "finalized" });
  const lastValid = async () =>
    (await rig.database.query("select state from sends"))[0].state.signed.lastValidBlockHeight;
  const notFound = async ([signatures], forward) => ({
    result: { ...(await forward()).result, value: signatures.map(() => null) },
  });
  async function outlive(it, further = 0) {
    await eventually(() => broadcasts(it).length > 0);
    const last = await lastValid();
    await eventually(async () => (await height()) > last + further);
  }
  async function withdrawal(it, fields = {}) {
    const alice = await rig.funded();
    await rig.direct.send(alice, "vault/deposit", { token: rig.token, amount: 100 });
    return it.network.relay(
      "vault/withdraw",
      await it.network.authorize(alice, "vault/withdraw", { token: rig.token, amount: 10, ...fields }),
    );
  }

  it("leaves a job to other fee keys while its own node gives no slot", async () => {
    const broken = await rig.start();
    broken.faults.getSlot = () => ({ status: 503 });
    const job = await broken.record();
    await turns(broken, 2);
    const sound = await rig.start();
    const { hash } = await sound.client.waitForJob(job, { timeoutMs: 180_000 });
    expect(sentBy(sound).map((it) => it.hash)).to.deep.equal([hash]);
  });

  it("takes a signature for no promise, and sends the same bytes until they land", async () => {
    const it = await rig.start({ faults: { sendTransaction: swallow } });
    const job = await it.record();
    await eventually(() => broadcasts(it).length >= 3);
    expect(await it.statusOf(job)).to.equal("running");
    delete it.faults.sendTransaction;
    expect([(await it.ended(job)).hash]).to.deep.equal(sentBy(it).map(({ hash }) => hash));
  });

  it('takes "already processed" and a lost answer as accepted', async () => {
    const already = {
      code: -32002,
      message: "This transaction has already been processed",
      data: { err: "AlreadyProcessed" },
    };
    for (const answer of [{ error: already }, { status: 429 }]) {
      const it = await rig.start({ faults: { sendTransaction: (_, forward) => forward().then(() => answer) } });
      await it.ended(await it.record());
      expect(sentBy(it)).to.have.length(1);
      await it.stop();
    }
  });

  it("signs again, at a higher price, only once the finalized height is past the last valid one", async () => {
    const heights = [];
    const sendTransaction = async (params, forward) => {
      if (sentBy(it).length === 1) return swallow(params);
      heights.push(await height());
      return forward();
    };
    const it = await rig.start({ faults: { sendTransaction } });
    const job = await it.record();
    await eventually(() => broadcasts(it).length > 0);
    const last = await lastValid();
    const { hash } = await it.ended(job);
    const [first, second] = sentBy(it);
    expect([hash, heights[0] > last, priceOf(second) > priceOf(first)]).to.deep.equal([second.hash, true, true]);
  });

  it("finds in the history one that landed while no relayer ran", async () => {
    const first = await rig.start({ faults: { getSignatureStatuses: () => ({ status: 503 }) } });
    const job = await first.record();
    await eventually(() => broadcasts(first).length > 0);
    await first.stop();
    // Past that, a node knows it only from its history.
    const last = await lastValid();
    await eventually(async () => (await height()) > last + 200);
    const second = await rig.start({ keys: first.keys });
    expect([(await second.ended(job)).hash, broadcasts(second)]).to.deep.equal([sentBy(first)[0].hash, []]);
  });

  it("does not call one expired on the word of a node that is behind", async () => {
    const behind = ([signatures]) => ({ result: { context: { slot: 1 }, value: signatures.map(() => null) } });
    const it = await rig.start({ faults: { getSignatureStatuses: behind } });
    const job = await it.record();
    await outlive(it);
    await turns(it);
    expect([sentBy(it).length, await it.statusOf(job)]).to.deep.equal([1, "running"]);
    delete it.faults.getSignatureStatuses;
    await it.ended(job);
  });

  for (const [kind, list, outcome] of [
    ["has lost that history", () => ({ result: [] }), "outcome_unknown"],
    ["lists the transaction after all", undefined, "running"],
  ]) {
    it(`does not sign again on a late "not found" from a node that ${kind}`, async () => {
      const faults = { getSignatureStatuses: () => ({ status: 503 }), getSignaturesForAddress: list };
      const it = await rig.start({ faults, sender: { leaseSeconds: 60 }, config: { roles: ["api", "sender"] } });
      const job = await it.record();
      await outlive(it, 150);
      faults.getSignatureStatuses = notFound;
      await eventually(() => it.proxy.callsTo("getSignaturesForAddress").length > (list ? 0 : 2));
      if (list) await refused(it.ended(job), outcome);
      else expect(await it.statusOf(job)).to.equal(outcome);
      expect(sentBy(it)).to.have.length(1);
    });
  }

  it("never calls one expired that it has seen confirmed", async () => {
    const it = await rig.start({
      sender: { confirmations: 10_000 },
      faults: { getTransaction: () => ({ result: null }) },
    });
    const job = await withdrawal(it);
    await eventually(async () => (await rig.database.query("select block from sends"))[0].block);
    it.faults.getSignatureStatuses = notFound;
    await outlive(it);
    await turns(it);
    delete it.faults.getSignatureStatuses;
    delete it.faults.getTransaction;
    await it.ended(job);
  });

  it("blames a recipient's missing rent on the job, and not on the fee key", async () => {
    const [key, alice, payee] = [await rig.funded(), await rig.funded(), await rig.funded()];
    await rig.direct.send(alice, "vault/deposit", { token: "native", amount: 100 });
    const it = await rig.start({
      keys: [key],
      sender: { leaseSeconds: 60 },
      faults: { getEpochInfo: () => ({ status: 503 }) },
    });
    const fields = await it.network.authorize(alice, "vault/withdraw", {
      token: "native",
      amount: 1,
      to: payee.address,
    });
    const emptying = await rig.chain.prepare(
      payee.address,
      nativeTransfer(payee.address, alice.address, (await rig.chain.balance(payee.address)) - 5000n),
    );
    const job = await it.network.relay("vault/withdraw", fields);
    await sendAll(rig.chain, payee, emptying);
    delete it.faults.getEpochInfo;
    await refused(it.ended(job), "transaction_failed", /less than its rent/);
    await it.ended(await it.record());
  });

  it("lets no co-signed job that cannot land hold up others", async () => {
    const sendTransaction = (params, forward) => (params[0] === broadcasts(it)[0] ? swallow(params) : forward());
    const it = await rig.start({ sender: { maxInFlight: 1 }, faults: { sendTransaction } });
    await withdrawal(it);
    await eventually(() => broadcasts(it).length > 0);
    await rig.database.query(
      "update sends set state = jsonb_set(state::jsonb, '{signed,lastValidBlockHeight}', '1e12')::json",
    );
    await Promise.all([it.ended(await withdrawal(it)), it.ended(await it.record())]);
  });

  it("fails a co-signed one that has expired, and charges nothing", async () => {
    const it = await rig.start({ faults: { sendTransaction: swallow } });
    await refused(it.ended(await withdrawal(it)), "transaction_expired");
    expect([sentBy(it).length, await it.spent()]).to.deep.equal([1, 0n]);
  });

  it("pays the going priority fee, up to the cap", async () => {
    let going;
    const getRecentPrioritizationFees = () => ({
      result: [0, 0, going, going].map((prioritizationFee, slot) => ({ slot, prioritizationFee })),
    });
    const it = await rig.start({ sender: { feeCap: 5000 }, faults: { getRecentPrioritizationFees } });
    for (going of [700, 10 ** 9]) await it.ended(await it.record());
    expect(sentBy(it).map(priceOf)).to.deep.equal([700, 5000]);
  });

  it("reserves rent that a user could pocket, and charges what the fee key really lost", async () => {
    const [it, bob] = [await rig.start({ faults: { sendTransaction: swallow } }), await rig.funded()];
    const mint = { address: rig.token, program: TOKEN_PROGRAM };
    const { amount } = (
      await rig.rpc("getTokenAccountBalance", associatedAddress(mint, bob.address), { commitment: "confirmed" })
    ).value;
    await rig.direct.send(bob, "vault/deposit", { token: rig.token, amount });
    const [before, rent] = [await rig.chain.balance(it.key.address), await rentOf(rig.chain, [165])];
    const steps = {
      solana: async () => [
        { summary: "", instructions: [closeAccount(mint, associatedAddress(mint, bob.address), bob.address)] },
      ],
    };
    const closing = await bob.sign((await rig.chain.prepare(bob.address, steps))[0]);

    const job = await it.network.relay(
      "vault/withdraw",
      await it.network.authorize(bob, "vault/withdraw", { token: rig.token, amount: 1 }),
    );
    expect((await it.spent()) > rent).to.equal(true);
    await rig.direct.waitFor(await rig.chain.submit(closing));
    delete it.faults.sendTransaction;
    const { cost } = await it.ended(job);
    expect([await it.spent(), before - (await rig.chain.balance(it.key.address))]).to.deep.equal(
      [1, 2].map(() => BigInt(cost.fee) + rent),
    );
  });

  it("succeeds only when finalized, if that is the depth, and states a commitment in every call", async () => {
    const it = await rig.start({ sender: { confirmations: "finalized" }, config: { roles: ["api", "sender"] } });
    await withdrawal(it);
    const { hash } = await eventually(async () => (await rig.database.query("select result from jobs"))[0].result);
    expect((await rig.chain.status(hash)).status).to.equal("finalized");
    for (const method of [
      "getLatestBlockhash",
      "getBalance",
      "getEpochInfo",
      "getBlockHeight",
      "simulateTransaction",
      "getTransaction",
      "sendTransaction",
    ]) {
      const stated = it.proxy
        .callsTo(method)
        .map((params) => params.at(-1).commitment ?? params.at(-1).preflightCommitment);
      expect(stated, method).to.not.be.empty.and.not.include(undefined);
    }
  });
});
