import { expect } from "chai";
import { z } from "zod";
import { deployAt } from "../../scripts/deploy/deploy.ts";
import { openSite } from "../../scripts/deploy/site.ts";
import { findTarget } from "../../scripts/deploy/target.ts";
import { connect } from "../../sdk/chains/connect.ts";
import { FAMILIES } from "../../sdk/chains/families.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import { checkPrepared } from "../../sdk/client/check-prepared.ts";
import { modules } from "../../sdk/modules/list.ts";
import { defineAction, defineRead } from "../../sdk/modules/module.ts";
import { prepareAction, runRead } from "../../sdk/modules/perform.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { chains, evm, solana } from "../support/chains.ts";
import { scratchDir } from "../support/cli.ts";
import { refused } from "../support/refusal.ts";

/** A module from nothing but a compiled contract. */
function coinModule(minter) {
  const artifact = readArtifact("contracts/tokens/TestToken");
  const mint = defineAction({
    description: "Mint",
    input: (address) => ({ to: address }),
    sponsorable: false,
    evm: async (chain, { to }) => [{ ...chain.contract("coin").call("mint", to, 7), summary: "Mint" }],
  });
  const supply = defineRead({
    description: "All that was minted",
    path: "supply",
    input: () => ({}),
    output: z.string(),
    run: (chain) => chain.view("coin", "totalSupply"),
  });
  const contract = { artifact: () => artifact, args: () => [minter] };
  const inSdk = { needs: [], families: ["evm"], abi: artifact.abi, errors: {}, actions: { mint }, reads: { supply } };
  return { name: "coin", ...inSdk, contract };
}

async function deployCoin(on, wallet) {
  const options = { network: on.name, rpcUrl: on.rpcUrl, dir: scratchDir(), testnet: true, modules: ["coin"] };
  const [signer, catalogue] = [FAMILIES[on.family].keySigner(wallet.secret), { coin: coinModule(wallet.address) }];
  const site = await openSite(await findTarget(options), options.dir, signer, () => {}, catalogue);
  return connect((await deployAt(site, options)).manifest, on.rpcUrl, catalogue);
}

describe("a module that is made at run time", () => {
  for (const on of chains) before(on.open);

  it("is deployed from its artifact, and has its action checked, its event decoded and its read answered", async () => {
    const wallet = await evm.actor();
    const chain = await deployCoin(evm, wallet);
    const fields = { from: wallet.address, to: wallet.address };
    const prepared = await checkPrepared(chain, "coin/mint", fields, await prepareAction(chain, "coin/mint", fields));
    const [{ events }] = await sendAll(chain, wallet, prepared.transactions);
    expect(events.map(({ module, name, fields }) => [module, name, fields.value])).to.deep.equal([
      ["coin", "Transfer", "7"],
    ]);
    expect(await runRead(chain, "coin/supply", {})).to.equal("7");
  });

  it("calls a program from its IDL, and is unsupported_on_chain for an action with no builder there", async () => {
    const [wallet, { idl }] = [await solana.actor(), modules.verifier];
    const discard = defineAction({
      description: "Discard an upload",
      input: (address) => ({ buffer: address }),
      sponsorable: false,
      async solana(chain, { from, buffer }) {
        const { name, accounts } = idl.instructions.find((it) => it.name.includes("close"));
        const named = Object.fromEntries(accounts.map((it) => [it.name, it.signer ? from : buffer]));
        return [
          {
            summary: "",
            instructions: [chain.program("copy").instruction(name, named)],
            unsimulated: { computeUnits: 1 },
          },
        ];
      },
    });
    const copy = { needs: [], families: ["evm", "solana"], idl, errors: {}, actions: { discard }, reads: {} };
    const on = ({ manifest, rpcUrl }) =>
      connect({ ...manifest, contracts: { copy: manifest.contracts.verifier } }, rpcUrl, { copy });

    const fields = { from: wallet.address, buffer: solana.stranger().address };
    const { transactions } = await prepareAction(on(solana), "copy/discard", fields);
    expect(
      on(solana)
        .parse(transactions[0])
        .calls.map(({ module }) => module),
    ).to.include("copy");
    const { address } = evm.stranger();
    const attempt = prepareAction(on(evm), "copy/discard", { from: address, buffer: address });
    await refused(attempt, "unsupported_on_chain", /this action does not exist on evm-local/);
  });

  it("is unsupported_on_chain, to deploy, act or read, on a chain that it does not exist on", async () => {
    const wallet = solana.stranger();
    const chain = connect(solana.manifest, solana.rpcUrl, { coin: coinModule(wallet.address) });
    for (const attempt of [
      () => deployCoin(solana, wallet),
      () => prepareAction(chain, "coin/mint", { from: wallet.address, to: wallet.address }),
      () => runRead(chain, "coin/supply", {}),
    ])
      await refused(attempt(), "unsupported_on_chain", /the module "coin" does not exist on solana-local/);
  });
});
