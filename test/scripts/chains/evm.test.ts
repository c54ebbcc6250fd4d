import { expect } from "chai";
import { HDNodeWallet, JsonRpcProvider } from "ethers";
import { ask, call, scratchChains, until } from "./running-chains.ts";

const MNEMONIC = `${"test ".repeat(11)}junk`;
/** Logs once as it is made. A call with a word stores it, and a call without data returns it. */
const REGISTER = "0x5f5fa0" + "73" + "36600d575f545f5260205ff3005b5f355f550000" + "5f526014600cf3";
const word = (value) => `0x${value.toString(16).padStart(64, "0")}`;

describe("local EVM", () => {
  const scratch = scratchChains({ slotMs: 400 });
  before(() => scratch.start());
  after(() => scratch.remove());

  const rpc = (method, ...params) => call(scratch.chains.evmUrl, method, ...params);
  const block = (tag) => rpc("eth_getBlockByNumber", tag, false);
  async function transact(request) {
    const provider = new JsonRpcProvider(scratch.chains.evmUrl, undefined, { batchMaxCount: 1 });
    const { hash } = await HDNodeWallet.fromPhrase(MNEMONIC).connect(provider).sendTransaction(request);
    provider.destroy();
    return until(() => rpc("eth_getTransactionReceipt", hash));
  }

  it("is chain 31337, and caps a transaction's gas at 16,777,216", async () => {
    expect(Number(await rpc("eth_chainId"))).to.equal(31337);
    const [from] = await rpc("eth_accounts");
    const { error } = await ask(scratch.chains.evmUrl, "eth_sendTransaction", { from, to: from, gas: "0x1000001" });
    expect(error.message).to.include("tx_gas_limit_cap");
    expect((await transact({ to: from, gasLimit: 16_777_216 })).status).to.equal("0x1");
  });

  it("finalizes a transaction by itself, two blocks behind, and then mines no more", async () => {
    const { blockNumber } = await transact({ data: REGISTER });
    await until(async () => (await block("finalized")).number === blockNumber);
    // The Solana chain's slots measure out several of the rounds in which a block could have been mined.
    const slot = () => call(scratch.chains.solanaUrl, "getSlot");
    const later = (await slot()) + 4;
    await until(async () => (await slot()) >= later);
    expect(Number(await rpc("eth_blockNumber"))).to.equal(Number(blockNumber) + 2);
  });

  it("keeps blocks, receipts, logs and recent states through two restarts", async () => {
    const { contractAddress: to } = await transact({ data: REGISTER });
    const [first, second] = [await transact({ to, data: word(1) }), await transact({ to, data: word(2) })];
    const look = async () => ({
      blocks: [await block("0x0"), await block(second.blockNumber)].map(({ hash }) => hash),
      receipt: await rpc("eth_getTransactionReceipt", second.transactionHash),
      logs: await rpc("eth_getLogs", { address: to, fromBlock: "0x0" }),
      values: [await rpc("eth_call", { to }, first.blockNumber), await rpc("eth_call", { to }, "latest")],
    });
    const before = await look();
    expect(before.values).to.deep.equal([word(1), word(2)]);
    expect(before.logs).to.have.length(1);
    for (const _ of [1, 2]) {
      await scratch.start();
      expect(await look()).to.deep.equal(before);
    }
  });

  it("resumes on the wall clock, plus what evm_increaseTime added", async () => {
    await rpc("evm_increaseTime", 86_400);
    await scratch.start();
    // Anvil counts whole seconds from its start, so it may be a little behind.
    const earliest = Date.now() / 1000 + 86_400 - 5;
    const { blockNumber } = await transact({ data: REGISTER });
    expect(Number((await block(blockNumber)).timestamp)).to.be.within(earliest, Date.now() / 1000 + 86_401);
  });
});
