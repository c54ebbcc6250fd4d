import { expect } from "chai";
import { startLocalChains } from "../../scripts/chains/index.ts";
import { initializeProgram, initializeStep } from "../../scripts/deploy/solana/initialize.ts";
import { localAccounts } from "../../scripts/dev/accounts.ts";
import { fundAccounts } from "../../scripts/dev/local-network.ts";
import { localPrograms } from "../../scripts/dev/local-programs.ts";
import { connect, keyWallet } from "../../sdk/chains/connect.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import { programDataOf } from "../../sdk/chains/solana/derive.ts";
import { keyIdOf } from "../../sdk/groth16/key.ts";
import { prepareAction } from "../../sdk/modules/perform.ts";
import { fetchPaymentKeyId } from "../../sdk/orderbook/state.ts";
import { keyAddress } from "../../sdk/verifier/addresses.ts";
import { solana } from "../support/chains.ts";
import { scratchDir } from "../support/cli.ts";
import { refused } from "../support/refusal.ts";
import { story } from "../support/story.ts";
import { trapdoorKey } from "../support/trapdoor.ts";

describe("the order book program, on a chain where nothing is set up yet", () => {
  const step = story();
  const [right, wrong, unregistered] = [trapdoorKey(4), trapdoorKey(3), trapdoorKey(4)];
  let nodes, chain, deployer, stranger;
  const naming = (key, stored = key) => ({
    accounts: { storedKey: keyAddress(chain, keyIdOf(stored.points)) },
    args: { keyId: keyIdOf(key.points) },
  });
  const initialize = (wallet, ...keys) => initializeProgram(chain, wallet, "orderbook", naming(...keys));

  before(solana.open);
  before(async () => {
    const accounts = localAccounts("solana");
    const programs = localPrograms(accounts.deployer.address);
    nodes = await startLocalChains({ dataDir: scratchDir(), evmPort: 0, solanaPort: 0, slotMs: 40, programs });
    const rpcUrl = nodes.solanaUrl;
    const manifest = { ...solana.manifest, chainId: await connect(solana.manifest, rpcUrl).identity() };
    chain = connect(manifest, rpcUrl);
    await fundAccounts(chain, accounts);
    [deployer, stranger] = [accounts.deployer, accounts.faucet].map((it) => keyWallet(manifest, rpcUrl, it.secretKey));
    for (const { key } of [right, wrong]) {
      const { transactions } = await prepareAction(chain, "verifier/register", { from: stranger.address, key });
      await sendAll(chain, stranger, transactions);
    }
  });
  after(() => nodes.stop());

  step("is set up only by its upgrade authority", () => refused(initialize(stranger, right), "not_upgrade_authority"));

  step("asks, as do the programs beside it, only its own program's data who that is", async () => {
    const { accounts, args } = naming(right);
    const swapped = { accounts: { ...accounts, programData: programDataOf(chain.program("vault").address) }, args };
    for (const module of ["orderbook", "credential", "state-root", "rollup"])
      await refused(initializeProgram(chain, stranger, module, swapped), "transaction_failed", /ConstraintSeeds/);
  });

  step("takes only a registered key for four public inputs", async () => {
    await refused(initialize(deployer, unregistered), "unknown_key");
    await refused(initialize(deployer, unregistered, right), "unknown_key");
    await refused(initialize(deployer, wrong), "wrong_input_count");
    await refused(fetchPaymentKeyId(chain), "module_not_deployed");
  });

  step("is set up once, so that not even the deployer changes the key", async () => {
    await initialize(deployer, right);
    const again = { solana: async () => [initializeStep(chain, "orderbook", deployer.address, naming(right))] };
    await refused(chain.prepare(deployer.address, again), "transaction_failed");
    expect(await fetchPaymentKeyId(chain)).to.equal(keyIdOf(right.points));
  });

  step(
    "has the credential program beside it, which only its upgrade authority sets up, once, with a key for nine inputs",
    async () => {
      const own = trapdoorKey(9);
      const { transactions } = await prepareAction(chain, "verifier/register", {
        from: stranger.address,
        key: own.key,
      });
      await sendAll(chain, stranger, transactions);
      const setUp = (wallet, key) => initializeProgram(chain, wallet, "credential", naming(key));
      await refused(setUp(stranger, own), "not_upgrade_authority");
      await refused(setUp(deployer, unregistered), "unknown_key");
      await refused(setUp(deployer, right), "wrong_input_count");
      await setUp(deployer, own);
      const again = { solana: async () => [initializeStep(chain, "credential", deployer.address, naming(own))] };
      await refused(chain.prepare(deployer.address, again), "transaction_failed");
    },
  );

  for (const module of ["state-root", "rollup"])
    step(`has the ${module} program beside it, which only its upgrade authority sets up, once`, async () => {
      await refused(initializeProgram(chain, stranger, module), "not_upgrade_authority");
      await initializeProgram(chain, deployer, module);
      const again = { solana: async () => [initializeStep(chain, module, deployer.address, {})] };
      await refused(chain.prepare(deployer.address, again), "transaction_failed");
    });
});
