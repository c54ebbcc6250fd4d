import { createTransferInstruction, getAssociatedTokenAddressSync } from "@solana/spl-token";
import { PublicKey } from "@solana/web3.js";
import { expect } from "chai";
import { Interface } from "ethers";
import { deployContract } from "../../../scripts/bench/deploy-contract.ts";
import { evmSigner } from "../../../sdk/chains/evm/wallet.ts";
import { sendAll, waitFor } from "../../../sdk/chains/send.ts";
import { tokensAddress, vaultAddress } from "../../../sdk/vault/addresses.ts";
import { readArtifact } from "../../../toolchain/contracts/artifact.ts";
import { eventually } from "../../support/eventually.ts";
import { http } from "../../support/http.ts";
import { relayerOn } from "../../support/relayer.ts";
import { evm, solana } from "./stack.ts";

const erc20 = new Interface(["function transfer(address to, uint256 amount)"]);
const TETHER = 0;
/** Runtime code, by what it does with any call. */
const HOSTILE = { reverts: "0x5f5ffd", burnsGas: "0x5b5f56", saysZero: "0x60205ff3", saysNothing: "0x00" };

describe("reconciliation of the tokens held", () => {
  let relayer;
  const metrics = async () => (await http(`${relayer.url}/metrics`)).body;
  /** /health, once a run has looked at the chain as it is now. */
  async function health() {
    const head = await evm.chain.head();
    return eventually(async () => {
      const answer = await http(`${relayer.url}/health`);
      return answer.body.reconciliation.networks[evm.name].block >= head && answer;
    });
  }
  async function transferAs(from, to, amount) {
    const { rpc } = evm.chain;
    await rpc("anvil_impersonateAccount", from);
    await rpc("anvil_setBalance", from, "0xde0b6b3a7640000");
    const data = erc20.encodeFunctionData("transfer", [to, amount]);
    await waitFor(evm.chain, await rpc("eth_sendTransaction", { from, to: evm.token, data }));
    await rpc("anvil_stopImpersonatingAccount", from);
  }
  before(evm.open);
  before(solana.open);
  before(async () => {
    const networks = [{ manifest: evm.manifest, rpcUrl: evm.rpcUrl }];
    relayer = await relayerOn(evm.context.database, { networks, reconciliation: { intervalSeconds: 0.3 } });
  });
  after(() => relayer.stop());

  it("shows a shortfall in /health and /metrics, on its timer, and takes a surplus for a donation", async () => {
    const [vault, { address: thief }] = [evm.manifest.contracts.vault, await evm.owner(100)];
    const gauge = (name, value) => `proofrail_vault_${name}{network="evm-local",token="${evm.token}"} ${value}\n`;
    await transferAs(vault, thief, 40);
    try {
      const { status, body } = await health();
      expect([status, body.status]).to.deep.equal([200, "degraded"]);
      expect(body.reconciliation.reason).to.equal(`evm-local: the vault holds 40 less of ${evm.token} than it owes`);
      expect(await metrics()).to.include(gauge("shortfall", 40));
    } finally {
      // A vault that is short refuses the deposits of every later test.
      await transferAs(thief, vault, 40);
    }

    await transferAs(thief, vault, 7);
    expect((await health()).body.reconciliation.status).to.equal("ok");
    expect(await metrics())
      .to.include(gauge("shortfall", 0))
      .and.include(gauge("surplus", 7));
    await transferAs(vault, thief, 7);
  });

  it("stays healthy, with no new label, beside tokens that revert, burn gas, lie or say nothing", async () => {
    const mallory = await evm.owner(1);
    const tokens = [];
    for (const code of Object.values(HOSTILE)) {
      const signer = evmSigner(mallory.secret, evm.rpcUrl, evm.manifest.chainId);
      const token = await deployContract(signer, readArtifact("test/contracts/OddToken"), TETHER);
      await evm.send(mallory, "deposit", { token, amount: 2n ** 100n });
      await evm.chain.rpc("anvil_setCode", token, code);
      tokens.push(token);
    }
    await evm.send(mallory, "deposit", { amount: 1 });
    const { status, body } = await health();
    expect([status, body.reconciliation.status]).to.deep.equal([200, "ok"]);
    expect(body.reconciliation.networks[evm.name]).to.include({ differences: 0, unlistedUnsound: 4 });
    for (const token of tokens) expect(await metrics()).not.to.include(token);
  });

  it("sees tokens sent straight to a Solana vault's account as a surplus", async () => {
    const { chain, token } = solana;
    const alice = await solana.owner(10);
    const [mint, owner] = [new PublicKey(token), new PublicKey(alice.address)];
    const target = new PublicKey(tokensAddress(chain, vaultAddress(chain, alice.address, token)));
    const instructions = [createTransferInstruction(getAssociatedTokenAddressSync(mint, owner), target, owner, 3)];
    const prepared = await chain.prepare(alice.address, { solana: async () => [{ instructions, summary: "" }] });
    await sendAll(chain, alice, prepared);
    const { differences, tokens } = await solana.reconcile();
    expect([differences, tokens[0].shortfall, tokens[0].surplus]).to.deep.equal([0, "0", "3"]);
  });
});
