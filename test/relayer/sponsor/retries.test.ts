// A relayer that says one thing of a sponsored job, and does another.
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { RelayerClient } from "../../../sdk/client.ts";
import { chains, solana } from "../../support/chains.ts";
import { dishonest, refusalOf } from "../../support/dishonest.ts";
import { refused } from "../../support/refusal.ts";
import { statementsOn } from "../../support/statements.ts";
import { Vaults } from "../../support/vaults.ts";
import { eventually } from "../feed/client.ts";

for (const on of chains) {
  describe(`a sponsored job's outcome on ${on.name}`, () => {
    const [vaults, move] = [new Vaults(on), { token: "tUSD", amount: 30 }];
    const isRelaying = (path) => /\/relay\/\w+\/\w+$/.test(path);
    let owner;
    const through = (lie) => {
      const relayer = dishonest(on.url, lie);
      const network = relayer.network(on.name, { deployment: on.manifest, node: on.rpcUrl });
      const finish = async (job) => relayer.waitForJob(await job, { timeoutMs: 60_000 });
      const withdraw = async () =>
        finish(network.relay("vault/withdraw", await network.authorize(owner, "vault/withdraw", move)));
      return { relayer, network, withdraw };
    };
    const honestly = () => through((_path, _body, ask) => ask());
    /** Refuses the request, and keeps it. */
    async function pocketed() {
      let kept;
      const { withdraw } = through((path, body, ask) => {
        if (!isRelaying(path)) return ask();
        kept = body;
        throw refusalOf("budget_exceeded", 402);
      });
      await refused(withdraw(), "budget_exceeded");
      return async () => new RelayerClient(on.url).waitForJob(await on.client.relay("vault/withdraw", kept));
    }
    before(on.open);
    beforeEach(async () => {
      owner = await vaults.owner(100);
    });

    it("is not paid again when the relayer calls it expired, and a later one is a new payment", async () => {
      const { withdraw } = through(async (path, _body, ask) => {
        const answer = await ask();
        const isDone = path.includes("/jobs/") && answer.result;
        return isDone ? { ...answer, result: null, error: refusalOf("transaction_expired").toJSON() } : answer;
      });
      await refused(withdraw(), "transaction_expired");
      await refused(honestly().withdraw(), "already_paid", /went through, though it seemed to fail/);
      await vaults.expect(owner, 70);
      await honestly().withdraw();
      await vaults.expect(owner, 40);
    });

    it("is paid once when the relayer refuses it, keeps it, and sends it after the retry", async () => {
      const sendKept = await pocketed();
      // A later second gives the retry another deadline.
      await sleep(1_100);
      const { hash } = await honestly().withdraw();
      // On Solana the retry was the very same transaction.
      if (on === solana) expect(await sendKept()).to.include({ hash });
      else await refused(sendKept(), "duplicate_job");
      await vaults.expect(owner, 70);
    });

    if (on === solana)
      it("is signed again once the node shows that the first can no longer land", async () => {
        const sendKept = await pocketed();
        const lastValid = (await on.chain.rpc("getBlockHeight", { commitment: "confirmed" })) + 150;
        await eventually(async () => (await on.chain.rpc("getBlockHeight", { commitment: "confirmed" })) > lastValid);
        await honestly().withdraw();
        await refused(sendKept(), "transaction_expired");
        await vaults.expect(owner, 70);
      });

    it("is no success on the relayer's word, by a signature or by a proof", async () => {
      const { hash, block, events } = await vaults.send(owner, "withdraw", { amount: 30 });
      const { relayer, network } = through((path, _body, ask) => {
        if (isRelaying(path)) return { id: crypto.randomUUID() };
        return path.includes("/jobs/") ? { network: on.name, result: { hash, block, events } } : ask();
      });
      for (const [action, fields] of [
        ["vault/withdraw", await network.authorize(owner, "vault/withdraw", move)],
        ["verifier/record", (await statementsOn(on.client, owner))()],
      ])
        await refused(relayer.waitForJob(await network.relay(action, fields), { timeoutMs: 300 }), "outcome_unknown");
    });
  });
}
