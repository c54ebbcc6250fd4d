import { expect } from "chai";
import { mergeLists } from "../../../relayer/indexer/solana/signatures.ts";
import { sendAll, waitFor } from "../../../sdk/chains/send.ts";
import { solana } from "../../support/chains.ts";
import { eventually } from "../../support/eventually.ts";
import { rawSetName } from "../../support/verifier-calls.ts";
import { Rig, uniqueName } from "./rig.ts";

describe("the indexer behind a faulty Solana node", () => {
  let rig;
  before(solana.open);
  beforeEach(async () => {
    rig = await Rig.on(solana);
  });
  afterEach(() => rig.stop());

  const naming = (keyId = rig.keyId) => rawSetName(rig.wallet.address, uniqueName(), keyId).solana(rig.chain)[0];
  const prepare = (instructions) =>
    rig.chain.prepare(rig.wallet.address, {
      solana: async () => [{ instructions, summary: "", unsimulated: { computeUnits: 200_000 } }],
    });
  function rewriteTransactions(change) {
    rig.proxy.faults.getTransaction = async (_, forward) => {
      const answer = await forward();
      change(answer.result);
      return answer;
    };
  }

  it("moves its cursor on an idle chain, states its commitment, and asks for version 1 transactions", async () => {
    await rig.follow();
    const { block } = await rig.emit();
    await eventually(async () => (await rig.indexer.cursor()).block > block + 5);
    for (const method of ["getSlot", "getSignaturesForAddress", "getTransaction"])
      for (const params of rig.proxy.callsTo(method)) expect(params.at(-1)).to.include({ commitment: "confirmed" });
    for (const [, options] of rig.proxy.callsTo("getSignaturesForAddress"))
      expect(options).to.include.keys("minContextSlot");
    expect(rig.proxy.callsTo("getTransaction").map(([, it]) => it.maxSupportedTransactionVersion)).to.deep.equal([1]);
  });

  it("takes no event from a transaction that emitted one and then failed, even if the list hides the failure", async () => {
    const [prepared] = await prepare([naming(), naming(`0x${"11".repeat(32)}`)]);
    const options = { encoding: "base64", skipPreflight: true };
    const hash = await rig.chain.rpc("sendTransaction", await rig.wallet.sign(prepared), options);
    expect(await waitFor(rig.chain, hash)).to.include({ status: "failed" });
    rig.note(...(await sendAll(rig.chain, rig.wallet, await prepare([naming(), naming()]))));
    rig.proxy.faults.getSignaturesForAddress = async (_, forward) => ({
      result: (await forward()).result.map((entry) => ({ ...entry, err: null })),
    });
    await rig.follow();
    await rig.expectTrue();
    expect(rig.expected.map(({ index }) => index)).to.deep.equal([0, 1]);
  });

  it("needs no logs, finds the program in a lookup table, and ignores another program's look-alike", async () => {
    await rig.emit();
    rewriteTransactions(({ transaction: { message }, meta }) => {
      const { instructions } = meta.innerInstructions.at(-1);
      const event = instructions.at(-1);
      instructions.push({ ...event, programIdIndex: 0 });
      meta.loadedAddresses = { writable: [], readonly: [message.accountKeys[event.programIdIndex]] };
      Object.assign(event, { programIdIndex: message.accountKeys.length, stackHeight: 3 });
      meta.logMessages = ["Log truncated"];
    });
    await rig.follow();
    await rig.expectTrue();
  });

  it("says so when the node records no inner instructions", async () => {
    await rig.emit();
    rewriteTransactions(({ meta }) => Object.assign(meta, { innerInstructions: null }));
    await rig.follow();
    await rig.failing(/inner instructions/);
  });

  it("waits for a transaction that is listed but reads as null", async () => {
    const { block } = await rig.emit();
    rig.proxy.faults.getTransaction = () => ({ result: null });
    await rig.follow();
    await rig.failing(/lists the transaction .* but lacks it/);
    expect((await rig.indexer.cursor()).block).to.be.below(block);
    rig.proxy.faults.getTransaction = undefined;
    await rig.expectTrue();
  });

  it("asks for at most four transactions at once, and again after a 429", async () => {
    await rig.emit(8);
    let [open, most, refusals] = [0, 0, 6];
    rig.proxy.faults.getTransaction = async (_, forward) => {
      most = Math.max(most, ++open);
      const answer = await forward();
      open--;
      return refusals-- > 0 ? { status: 429 } : answer;
    };
    await rig.follow();
    await rig.expectTrue();
    expect(most).to.be.at.most(4);
  });

  it("misses and repeats nothing when pages are short and overlap", async () => {
    await rig.emit(6);
    rig.proxy.faults.getSignaturesForAddress = async ([address, options], forward) => {
      const all = (await forward([address, { ...options, before: undefined, limit: 1000 }])).result;
      const at = all.findIndex(({ signature }) => signature === options.before);
      return { result: at === all.length - 1 ? [] : all.slice(Math.max(at, 0)).slice(0, 3) };
    };
    await rig.follow();
    await rig.expectTrue();
  });

  it("stores a transaction that is listed only after its slot was read", async () => {
    await rig.follow();
    let listings = 0;
    let slot;
    // The head stands still, so that a slow machine cannot carry the transaction out of the overlap.
    rig.proxy.faults.getSlot = () => ({ result: slot ?? 0 });
    const { block, hash } = await rig.emit();
    rig.proxy.faults.getSignaturesForAddress = async (_, forward) => {
      listings++;
      return { result: (await forward()).result.filter(({ signature }) => signature !== hash) };
    };
    slot = block;
    await eventually(async () => (await rig.indexer.cursor()).block === block);
    expect([listings > 0, await rig.stored()]).to.deep.equal([true, []]);
    Object.assign(rig.proxy.faults, { getSlot: undefined, getSignaturesForAddress: undefined });
    await rig.expectTrue();
  });

  it("says that history is pruned, in its health, log and metrics, and indexes the rest", async () => {
    await rig.emit();
    const first = (await rig.emit()).block;
    rig.expected.shift();
    await eventually(async () => (await rig.chain.head()) > first + 40);
    rig.proxy.faults.getSignaturesForAddress = ([, { before }]) =>
      before && { error: { code: -32020, message: `Transaction ${before} not found` } };
    rig.proxy.faults.getFirstAvailableBlock = () => ({ result: first });
    const pruned = async (_, forward) => ({ result: (await forward()).result.filter(({ slot }) => slot >= first) });
    const refusing = rig.proxy.faults.getSignaturesForAddress;
    rig.proxy.faults.getSignaturesForAddress = (params, forward) => refusing(params) ?? pruned(params, forward);
    await rig.follow();
    await rig.failing(/no longer holds the history .*-32020/);
    rig.proxy.faults.getSignaturesForAddress = pruned;
    await rig.expectTrue();
    await rig.failing(/has pruned its history/);
    expect(rig.indexer.health()).to.include({ status: "degraded", missingBefore: first });
    expect(rig.logs.join()).to.include(`pruned its history before slot ${first}`);
    expect(await rig.metric("history_missing")).to.equal(1);
  });

  it("orders two programs' transactions in a slot by those that they share", () => {
    const list = (letters) => [...letters].map((signature) => ({ signature, slot: 1 }));
    expect(mergeLists([list("asd"), list("bse")])).to.deep.equal(list("based"));
  });
});
