// A provider's nodes are not all at the same block, and do not all keep the same history.
import { expect } from "chai";
import { connect } from "../../sdk/chains/connect.ts";
import { waitFor } from "../../sdk/chains/send.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { prepareAction } from "../../sdk/modules/perform.ts";
import { evm, solana } from "../support/chains.ts";
import { faultProxy } from "../support/fault-proxy.ts";
import { refused } from "../support/refusal.ts";
import { trapdoorKey } from "../support/trapdoor.ts";

async function behindProxy(on) {
  await on.open();
  const [wallet, { url, faults }] = [await on.actor(), await faultProxy(on.rpcUrl)];
  const { transactions } = await prepareAction(on.chain, "verifier/register", {
    from: wallet.address,
    key: trapdoorKey(0).key,
  });
  return { faults, url, chain: connect(on.manifest, url), signed: await wallet.sign(transactions[0]) };
}

/** Answers with this error twice, and then as the node does. */
function twice(error) {
  let left = 2;
  return (_, forward) => (left-- > 0 ? { error } : forward());
}

describe("the SDK, on a pool of nodes", () => {
  it("calls an EVM transaction pending until its block is the node's latest, and waits through a fault", async () => {
    const { chain, faults, signed } = await behindProxy(evm);
    const hash = await chain.submit(signed);
    faults.eth_getTransactionReceipt = twice({ code: -32603, message: "internal error" });
    const { block } = await waitFor(chain, hash);
    faults.eth_blockNumber = () => ({ result: `0x${(block - 1).toString(16)}` });
    expect(await chain.status(hash)).to.include({ status: "pending" });
  });

  it("blames an EVM node that lacks a call's block, and not the transaction", async () => {
    const { chain, faults, signed } = await behindProxy(evm);
    const ahead = `0x${((await chain.head()) + 1000).toString(16)}`;
    await refused(chain.rpc("eth_call", { to: evm.manifest.contracts.vault }, ahead), "node_unavailable");
    const answering = (message) => () => ({ error: { code: -32000, message } });
    for (const message of ["header not found", "Block not found", "unknown block number"]) {
      faults.eth_call = answering(message);
      await refused(chain.submit(signed), "node_unavailable", /cannot serve eth_call now/);
    }
    faults.eth_call = answering("execution reverted: block not found");
    await refused(chain.submit(signed), "transaction_failed");
  });

  it("waits through an error of a wallet's own node", async () => {
    const { chain, signed } = await behindProxy(evm);
    let left = 2;
    const node = (...call) => (left-- > 0 ? Promise.reject(new Error("disconnected")) : chain.rpc(...call));
    expect((await waitFor(connect(evm.manifest, node), await chain.submit(signed))).error).to.equal(null);
  });

  it("sends a Solana transaction again to a node that lacks its blockhash, and never then calls it expired", async () => {
    const { chain, faults, signed } = await behindProxy(solana);
    faults.sendTransaction = twice({
      code: -32002,
      message: "Blockhash not found",
      data: { err: "BlockhashNotFound" },
    });
    const hash = await chain.submit(signed);
    const lastValid = chain.submitted.get(hash);

    faults.getEpochInfo = () => ({ result: { absoluteSlot: 1000, blockHeight: lastValid + 1 } });
    faults.getSignatureStatuses = () => ({ result: { context: { slot: 999 }, value: [null] } });
    expect(await chain.status(hash), "by a node that is behind").to.include({ status: "pending" });
    await waitFor(solana.chain, hash);
    delete faults.getSignatureStatuses;
    expect((await waitFor(chain, hash)).error).to.equal(null);
    faults.getSignatureStatuses = () => ({ result: { context: { slot: 1000 }, value: [null] } });
    await refused(chain.status(hash), "unknown_transaction");
  });

  it("has a chain of its own only when it is given a node", async () => {
    await evm.open();
    expect(await evm.client.ownChain()).to.equal(undefined);
    const given = new RelayerClient(evm.url).network(evm.name, { node: evm.rpcUrl });
    expect(await given.ownChain()).to.equal(await given.chain());
  });
});
