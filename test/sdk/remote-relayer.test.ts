import { join } from "node:path";
import { expect } from "chai";
import { writeJsonFile } from "../../host/files.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { paymentInstructions } from "../../sdk/orderbook/payee-exchange.ts";
import { RollupAccount } from "../../sdk/rollup/account.ts";
import { chains, evm } from "../support/chains.ts";
import { expectUnusable, scratchDir } from "../support/cli.ts";
import { asRemote, dishonest, refusalOf } from "../support/dishonest.ts";
import { inProcess } from "../support/in-process.ts";
import { refused } from "../support/refusal.ts";

const [ROLLUP_ID, RESERVATION_ID] = [`0x${"12".repeat(32)}`, `0x${"12".repeat(15)}`];
const move = { token: "tUSD", amount: 5 };

for (const on of chains) {
  describe(`a relayer that is not on loopback, on ${on.name}`, () => {
    let owner, own;
    before(async () => {
      await on.open();
      [owner, own] = [await on.actor(), { deployment: on.manifest, node: on.rpcUrl }];
    });

    it("gets nothing signed, and says nothing of where to pay, without both a manifest and a node", async () => {
      const sign = () => expect.fail("the wallet was asked to sign");
      const wallet = { address: owner.address, sign, signMessage: sign, signTypedData: sign };
      const line = RegExp(`write relayer.network\\("${on.name}", { deployment: manifest, node: rpcUrl }\\)`);
      for (const [options, code] of [
        [{}, "needs_node"],
        [{ deployment: own.deployment }, "needs_node"],
        [{ node: own.node }, "needs_manifest"],
      ]) {
        const client = new RelayerClient(asRemote(on.url)).network(on.name, options);
        for (const attempt of [
          () => client.send(wallet, "vault/deposit", move),
          () => client.authorize(wallet, "vault/withdraw", move),
          () => client.prepare("vault/deposit", { ...move, from: owner.address }),
          () => client.circuit(on.manifest.circuits.payment.keyId),
          () => RollupAccount.connect(client, wallet, ROLLUP_ID),
          () => paymentInstructions(client, RESERVATION_ID),
        ])
          await refused(attempt, code, line);
      }
    });

    it("is not asked for an address, or for what the node can answer, once both are given", async () => {
      const client = dishonest(asRemote(on.url), (path, _body, ask) => {
        if (/\/networks|\/balances\/|\/submit/.test(path)) throw refusalOf("asked");
        return ask();
      }).network(on.name, own);
      await client.send(owner, "vault/deposit", move);
      expect(await client.read("vault/balance", { owner: owner.address, token: "tUSD" })).to.include({ total: "5" });
    });

    it("has what it prepares for a wallet elsewhere checked too", async () => {
      const client = dishonest(asRemote(on.url), (_path, body, ask) => ask({ ...body, amount: 6 })).network(
        on.name,
        own,
      );
      await refused(client.prepare("vault/deposit", { ...move, from: owner.address }), "unexpected_transaction");
    });
  });
}

describe("a relayer that is not on loopback, from the command line", () => {
  before(evm.open);

  it("needs --manifest and --rpc-url, and the error shows them", async () => {
    const [owner, cwd] = [await evm.actor(), scratchDir()];
    writeJsonFile(join(cwd, "manifest.json"), evm.manifest);
    const run = (...args) =>
      inProcess([...args, "--amount", "5", "--network", evm.name, "--url", asRemote(evm.url)], {
        cwd,
        env: { PROOFRAIL_SECRET_KEY: owner.secret },
      });
    const [deposit, node] = [
      ["tx", "vault/deposit", "--token", "tUSD"],
      ["--rpc-url", evm.rpcUrl],
    ];
    const flags = /add --manifest deployments\/evm-local.json --rpc-url URL/;
    expectUnusable(await run(...deposit, ...node), flags);
    expectUnusable(await run(...deposit, "--from", owner.address), flags);
    expectUnusable(await run("rollup", "withdraw", ROLLUP_ID), flags);
    const { code, stdout, stderr } = await run(...deposit, ...node, "--manifest", "manifest.json");
    expect(code, stderr).to.equal(0);
    expect(stdout).to.include("into your vault");
  });
});
