// A relayer that says one thing of a sponsored job, and does another.

import { expect } from "chai";
import { sendAll } from "../../../sdk/chains/send.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { chains, solana } from "../../support/chains.ts";
import { expectUnusable, launch, scratchDir } from "../../support/cli.ts";
import { dishonest, losingAnswers, refusalOf } from "../../support/dishonest.ts";
import { eventually } from "../../support/eventually.ts";
import { refused } from "../../support/refusal.ts";
import { statementsOn } from "../../support/statements.ts";
import { Vaults } from "../../support/vaults.ts";

for (const on of chains) {
  describe(`a sponsored job's outcome on ${on.name}`, () => {
    const [vaults, move] = [new Vaults(on), { token: "tUSD", amount: 30 }];
    const isRelaying = (path) => /\/relay\/\w+\/\w+$/.test(path);
    let owner;
    const through = (lie) => {
      const relayer = dishonest(on.url, lie);
      const network = relayer.network(on.name, { deployment: on.manifest, node: on.rpcUrl });
      const relay = async () => network.relay("vault/withdraw", await network.authorize(owner, "vault/withdraw", move));
      const withdraw = async () => relayer.waitForJob(await relay(), { timeoutMs: 60_000 });
      return { relayer, network, relay, withdraw };
    };
    const honestly = () => through((_path, _body, ask) => ask());
    const sendLate = async (body) =>
      new RelayerClient(on.url).waitForJob(await on.client.request("relay/vault/withdraw", body));
    /** Refuses the request, and keeps it. */
    async function pocketed() {
      let kept;
      const { withdraw } = through((path, body, ask) => {
        if (!isRelaying(path)) return ask();
        kept = body;
        throw refusalOf("budget_exceeded", 402);
      });
      await refused(withdraw(), "budget_exceeded");
      return () => sendLate(kept);
    }
    /** Keeps each request, and says `job` of it. */
    function holding(job = { status: "queued" }) {
      const kept = [];
      const client = through((path, body, ask) => {
        if (!isRelaying(path)) return path.includes("/jobs/") ? job : ask();
        kept.push(body);
        return { id: crypto.randomUUID(), status: "queued" };
      });
      return { ...client, sendKept: () => sendLate(kept.shift()) };
    }
    before(on.open);
    beforeEach(async () => {
      owner = await vaults.owner(100);
    });

    it("is not paid again when the relayer calls it expired, and a later one is a new payment", async () => {
      const { withdraw } = through(async (path, _body, ask) => {
        const answer = await ask();
        const isDone = path.includes("/jobs/") && answer.result;
        return isDone
          ? { ...answer, status: "failed", result: null, error: refusalOf("transaction_expired").toJSON() }
          : answer;
      });
      await refused(withdraw(), "transaction_expired");
      await refused(honestly().withdraw(), "already_paid", /which seemed to fail, went through/);
      await vaults.expect(owner, 70);
      await honestly().withdraw();
      await vaults.expect(owner, 40);
    });

    it("is paid once when the relayer refuses it, keeps it, and sends it after the retry", async () => {
      const sendKept = await pocketed();
      // A later second gives the retry another deadline.
      if (on !== solana) await on.advanceTime(2);
      const { hash } = await honestly().withdraw();
      // On Solana the retry was the very same transaction.
      if (on === solana) expect(await sendKept()).to.include({ hash });
      else await refused(sendKept(), "duplicate_job");
      await vaults.expect(owner, 70);
    });

    it("is paid once when its signer gives up on the relayer, and pays the gas", async () => {
      const sendKept = await pocketed();
      const { transactions } = await honestly().network.send(owner, "vault/withdraw", move);
      expect(transactions.map(({ summary }) => summary.split(" ")[0])).to.deep.equal(
        on === solana ? ["Withdraw"] : ["Cancel", "Withdraw"],
      );
      await refused(sendKept(), on === solana ? "transaction_expired" : "nonce_used");
      await vaults.expect(owner, 70);

      // On EVM this also shows that the one that was cancelled is not taken for paid.
      await (await pocketed())();
      await refused(honestly().network.send(owner, "vault/withdraw", move), "already_paid");
      await vaults.expect(owner, 40);
    });

    it("is paid once when the relayer holds its job back, and its signer pays the gas", async () => {
      const { network, relay, sendKept } = holding();
      const inPerson = () => network.send(owner, "vault/withdraw", move);
      await relay();
      await refused(inPerson(), "outcome_unknown", /that a relayer has may still be paid/);
      await inPerson();
      await refused(sendKept(), on === solana ? "transaction_expired" : "nonce_used");
      await vaults.expect(owner, 70);
    });

    it("is told for each like payment that went through unseen", async () => {
      const { network, relay, sendKept } = holding();
      for (const _ of [1, 2]) await relay().then(sendKept);
      for (const _ of [1, 2]) await refused(network.send(owner, "vault/withdraw", move), "already_paid");
      await vaults.expect(owner, 40);
    });

    if (on !== solana)
      it("is no success when its nonce was spent by cancelling it", async () => {
        const job = { status: "queued" };
        const { relayer, network, relay } = holding(job);
        const { id } = await relay();
        await refused(relayer.waitForJob(id, { timeoutMs: 100 }), "timeout");
        const { transactions } = await network.prepare("vault/withdraw", { ...move, from: owner.address });
        const [{ hash }] = await sendAll(on.chain, owner, transactions.slice(0, 1));
        Object.assign(job, { status: "succeeded", result: { hash } });
        await refused(relayer.waitForJob(id, { timeoutMs: 300 }), "outcome_unknown", /node does not show/);
        await vaults.expect(owner, 100);
      });

    it("is paid once when its command is interrupted, and run again from another folder", async () => {
      const args = ["tx", "vault/withdraw", "--token", "tUSD", "--amount", "30", "--relay", "--network", on.name];
      const run = (url) =>
        launch([...args, "--url", url], { cwd: scratchDir(), env: { PROOFRAIL_SECRET_KEY: owner.secret } });
      const first = run(await losingAnswers(on.url, /\/jobs\//));
      await eventually(
        async () => (await on.client.read("vault/balance", { owner: owner.address, token: "tUSD" })).total === "70",
      );
      first.child.kill("SIGKILL");
      expectUnusable(await run(on.url).ended, /already_paid/);
      await vaults.expect(owner, 70);
    });

    it("is retried for each of two that failed, and is no other call's to retry as well", async () => {
      const { network, withdraw } = through((path, _body, ask) => {
        if (isRelaying(path)) throw refusalOf("budget_exceeded", 402);
        return ask();
      });
      const authorize = () => network.authorize(owner, "vault/withdraw", move);
      for (const signed of [await authorize(), await authorize()])
        await refused(network.relay("vault/withdraw", signed), "budget_exceeded");
      await Promise.all([honestly().withdraw(), honestly().withdraw()]);
      await vaults.expect(owner, 40);

      await refused(withdraw(), "budget_exceeded");
      const [retry, rival, { relayer, network: honest }] = [await authorize(), await authorize(), honestly()];
      await relayer.waitForJob(await honest.relay("vault/withdraw", retry));
      await refused(honest.relay("vault/withdraw", rival), "duplicate_job", /another call has retried/);
    });

    it("is in doubt for a client that was given no node too, once asking for the job fails", async () => {
      const relayer = dishonest(on.url, (path, _body, ask) => {
        if (path.includes("/jobs/")) throw refusalOf("unknown_job", 404);
        return ask();
      });
      const network = relayer.network(on.name);
      const job = await network.relay("vault/withdraw", await network.authorize(owner, "vault/withdraw", move));
      await eventually(async () => (await new RelayerClient(on.url).request(`/v1/jobs/${job.id}`)).result);
      await refused(relayer.job(job.id), "unknown_job");
      await refused(network.authorize(owner, "vault/withdraw", move), "already_paid");
    });

    it("is in doubt when the relayer names no job of its own for it, or calls it paid", async () => {
      const { id } = await honestly().network.relay("verifier/record", (await statementsOn(on.client, owner))());
      let kept;
      for (const answer of [
        { id: 7 },
        { id },
        { id: crypto.randomUUID(), status: "failed", error: refusalOf("already_paid").toJSON() },
        { id: crypto.randomUUID(), status: "succeeded" },
      ]) {
        const { withdraw } = through((path, body, ask) => {
          if (!isRelaying(path)) return ask();
          kept ??= body.authorization;
          expect(body.authorization.nonce ?? body.authorization.transaction).to.equal(kept.nonce ?? kept.transaction);
          return answer;
        });
        await refused(withdraw(), "outcome_unknown");
      }
    });

    it("is one of two like payments, at once or from an offer that the relayer repeats", async () => {
      const answers = new Map();
      const { network, withdraw } = through((path, _body, ask) => {
        if (!/withdraw\/prepare$|tx\/vault/.test(path)) return ask();
        return answers.get(path) ?? answers.set(path, ask()).get(path);
      });
      owner = await vaults.owner(200);
      await Promise.all([withdraw(), withdraw()]);
      for (const _ of [1, 2]) await network.send(owner, "vault/withdraw", move);
      await vaults.expect(owner, 80);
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
        if (isRelaying(path)) return { id: crypto.randomUUID(), status: "queued" };
        return path.includes("/jobs/")
          ? { network: on.name, status: "succeeded", result: { hash, block, events } }
          : ask();
      });
      for (const [action, fields] of [
        ["vault/withdraw", await network.authorize(owner, "vault/withdraw", move)],
        ["verifier/record", (await statementsOn(on.client, owner))()],
      ])
        await refused(relayer.waitForJob(await network.relay(action, fields), { timeoutMs: 300 }), "outcome_unknown");
    });
  });
}
