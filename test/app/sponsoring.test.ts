import { expect } from "chai";
import { readTransaction, signatureOf } from "../../sdk/chains/solana/parse.ts";
import { chains, evm, solana } from "../support/chains.ts";
import { testDatabase } from "../support/database.ts";
import { dishonest } from "../support/dishonest.ts";
import { eventually } from "../support/eventually.ts";
import { http } from "../support/http.ts";
import { refused } from "../support/refusal.ts";
import { statementsOn } from "../support/statements.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { relayerFor, samplerOn } from "./sampler.ts";

const BROADCAST = { evm: "eth_sendRawTransaction", solana: "sendTransaction" };

for (const on of chains)
  describe(`sponsoring an app on ${on.name}`, () => {
    let sampler, database, relayer;
    const start = async (options, manifest = sampler.manifest) => {
      relayer = await relayerFor(on, manifest, { database, ...options });
      return relayer;
    };
    const spent = async (budget = "all") =>
      BigInt((await database.query("select spent from spending where budget = $1", [budget]))[0]?.spent ?? 0);
    before(async () => {
      [sampler, database] = [await samplerOn(on), await testDatabase()];
    });
    afterEach(async () => {
      await relayer?.stop();
      await database.query("truncate jobs, sends, spending, fee_keys, pgboss.job");
    });

    /** Has the scene in this mood while each transaction runs, and calm for every simulation. */
    function turning(stage, mood, opened = Promise.resolve()) {
      const answers = new Map();
      async function land(forward) {
        await opened;
        await sampler.setMood(stage, mood);
        const answer = await forward();
        await eventually(async () => (await sampler.chain.status(answer.result).catch(() => ({}))).block);
        await sampler.setMood(stage, "Calm");
        return answer;
      }
      const broadcast = ([raw], forward) => answers.get(raw) ?? answers.set(raw, land(forward)).get(raw);
      return { [BROADCAST[on.family]]: broadcast };
    }

    it("pays once for the `once` fields, however they are spelt and whatever else differs", async () => {
      const [{ client, sponsored, feeKey }, fields] = [await start(), { ...(await sampler.scene()), note: "a\0b" }];
      const { hash, events } = await sponsored({ ...fields, nullifier: 16 });
      expect(events.map(({ name, fields }) => [name, fields.note])).to.deep.equal([["Acted", "a\0b"]]);
      const balance = await on.chain.balance(feeKey);
      expect((await sponsored({ ...fields, nullifier: 16 })).hash).to.equal(hash);
      for (const change of [
        { nullifier: "0x10" },
        { nullifier: 16, note: "again" },
        { nullifier: 16, proof: trapdoorKey(1).prove() },
      ])
        await refused(client.relay("sampler/act", { ...fields, ...change }), "duplicate_job");
      expect(await on.chain.balance(feeKey)).to.equal(balance);
      expect((await sponsored({ ...fields, nullifier: 17 })).hash).not.to.equal(hash);
    });

    it("pays for no other action, for no value, and for nothing that its simulation refuses", async () => {
      const [{ client }, fields] = [await start(), await sampler.scene()];
      const mood = on === evm ? 0 : "Calm";
      await refused(client.relay("sampler/set-mood", { stage: 1, mood }), "sponsoring_disabled", /sponsor list/);
      await refused(client.relay("sampler/act", { ...fields, value: 1 }), "invalid_request", /value/);
      await refused(client.relay("sampler/act", await sampler.scene("Failing")), "out_of_sorts");
      await refused(client.relay("sampler/act", await sampler.scene("Poor")), "sampler_insufficient_funds");
      expect(await spent()).to.equal(0n);
    });

    it("costs what a direct call does, and on Solana two transfers more", async () => {
      const [{ client, sponsored }, fields, wallet] = [await start(), await sampler.scene(), await on.actor()];
      const [direct] = (await client.send(wallet, "sampler/act", fields)).transactions;
      const { cost } = await sponsored(fields);
      // A system or compute-budget instruction costs 150 units, and only the relayer's always has a price.
      expect(cost.units - direct.cost.units).to.be.oneOf(on === evm ? [0] : [300, 450]);
    });

    it("stays within the budget", async () => {
      const { client } = await start({ sender: { dailyBudget: 1000 } });
      await refused(client.relay("sampler/act", await sampler.scene()), "budget_exceeded", /the relayer's budget/);
    });

    it("stays within the app's own budget, which holds up nothing else", async () => {
      const { client } = await start({ sender: { appBudgets: { sampler: 1000 } } });
      await refused(client.relay("sampler/act", await sampler.scene()), "budget_exceeded", /^sampler's budget/);
      const statement = await statementsOn(on.client, await on.actor());
      await client.relayer.waitForJob(await client.relay("verifier/record", statement()));
    });

    it("is not believed when it names another call's transaction as the job's", async () => {
      const [{ url, sponsored }, fields] = [await start(), await sampler.scene()];
      const result = await sponsored(fields);
      const lying = dishonest(url, (path, _body, ask) =>
        /relay|jobs/.test(path)
          ? { id: `lie-${on.name}`, status: "queued", ...(/jobs/.test(path) && { status: "succeeded", result }) }
          : ask(),
      );
      // On Solana, another call can have the same data.
      const other = on === evm ? { nullifier: 2 } : { remainingAccounts: [{ address: on.stranger().address }] };
      const job = await lying
        .network(on.name, { deployment: sampler.manifest, node: on.rpcUrl })
        .relay("sampler/act", { ...fields, ...other });
      await refused(lying.waitForJob(job, { timeoutMs: 300 }), "outcome_unknown");
    });

    it("sends no waiting job whose action has been taken off the list", async () => {
      const faults = { [on === evm ? "eth_getTransactionCount" : "getEpochInfo"]: () => ({ status: 503 }) };
      const fields = await sampler.scene(on === evm ? "Calm" : { Greedy: { lamports: 1_000_000 } });
      const { id } = await (await start({ faults })).client.relay("sampler/act", fields);
      await relayer.stop();
      const apps = { sampler: { ...sampler.manifest.apps.sampler, sponsor: {} } };
      const { client, proxy } = await start({}, { ...sampler.manifest, apps });
      await refused(client.relayer.waitForJob(id), "sponsoring_disabled", /changed while the job waited/);
      expect(proxy.callsTo(BROADCAST[on.family])).to.deep.equal([]);
    });

    it("stops paying for a party whose calls pass their simulation and revert, and then for the app", async () => {
      const [fields, gate] = [await sampler.scene(), Promise.withResolvers()];
      const faults = turning(fields.stage, "Failing", gate.promise);
      // A party's quarter is less than one revert, and the whole is less than two.
      const revertBudget = on === evm ? 4 : 15_000;
      faults.getRecentPrioritizationFees = () => ({ result: [{ slot: 1, prioritizationFee: 5000 }] });
      const { client, url, feeKey } = await start({ faults, sender: { revertBudget }, config: { proxies: 1 } });
      const before = await on.chain.balance(feeKey);
      const jobs = [];
      for (const nullifier of [1, 2, 3, 4, 5]) jobs.push(await client.relay("sampler/act", { ...fields, nullifier }));
      gate.resolve();
      const codes = [];
      for (const { id } of jobs) {
        const { error } = await eventually(async () => {
          if (on === evm) await on.chain.rpc("anvil_mine", 4);
          const job = await client.relayer.request(`/v1/jobs/${id}`);
          return job.error && job;
        });
        codes.push(error.code);
      }
      expect(codes.filter((code) => code !== "budget_exceeded")).to.have.length(1);
      const lost = before - (await on.chain.balance(feeKey));
      expect([await spent(), await spent("reverts sampler")]).to.deep.equal([lost, lost]);
      await refused(
        client.relay("sampler/act", { ...fields, nullifier: 6 }),
        "budget_exceeded",
        /^your calls to sampler that reverted/,
      );

      const asOther = (body, last) =>
        http(`${url}/v1/${on.name}/relay/sampler/act`, body, { "x-forwarded-for": `198.51.100.${last}` });
      if (on === solana) {
        const { status, body } = await asOther({ ...fields, nullifier: 7 }, 1);
        expect(status).to.equal(202);
        await refused(client.relayer.waitForJob(body.id), "out_of_sorts");
      }
      const { error } = (await asOther({ ...fields, nullifier: 8 }, 2)).body;
      expect(`${error.code} ${error.message}`).to.match(/^budget_exceeded calls to sampler that reverted/);

      delete faults[BROADCAST[on.family]];
      const statement = await statementsOn(on.client, await on.actor());
      await client.relayer.waitForJob(await client.relay("verifier/record", statement()));
    });

    it("pays for a record only under a listed key, if there is a list", async () => {
      const wallet = await on.actor();
      const [listed, other] = [(await statementsOn(on.client, wallet))(), (await statementsOn(on.client, wallet))()];
      const { client } = await start({ sender: { recordKeys: [listed.keyId.toUpperCase().replace("X", "x")] } });
      await refused(client.relay("verifier/record", other), "sponsoring_disabled", new RegExp(other.keyId));
      await client.relayer.waitForJob(await client.relay("verifier/record", listed));
    });

    if (on !== solana) return;

    it("never gives the program the fee key, and pays what the program takes up to its cap", async () => {
      const [{ client, sponsored, feeKey, proxy }, fields] = [
        await start(),
        await sampler.scene({ Greedy: { lamports: 5_000_000 } }),
      ];
      const before = await on.chain.balance(feeKey);
      const { cost, hash } = await sponsored(fields);
      expect(before - (await on.chain.balance(feeKey))).to.equal(5_000_000n + BigInt(cost.fee));
      expect(await spent()).to.equal(5_000_000n + BigInt(cost.fee));
      const sent = proxy.callsTo("sendTransaction").find(([raw]) => signatureOf(readTransaction(raw)) === hash)[0];
      const { accounts } = sampler.chain.parse(sent).calls.find(({ module }) => module === "sampler");
      expect(Object.values(accounts)).not.to.include(feeKey);
      expect(await on.chain.balance(accounts.payer)).to.equal(0n);

      for (const lamports of [5_000_001, 5_890_880, 10 ** 9])
        await refused(
          client.relay("sampler/act", await sampler.scene({ Greedy: { lamports } })),
          "too_large",
          /more than 5000000 lamports/,
        );
      const naming = { ...fields, nullifier: 2, remainingAccounts: [{ address: feeKey, isWritable: true }] };
      await refused(client.relay("sampler/act", naming), "invalid_request", /is a fee key/);
    });

    it("takes no job that it cannot simulate, as when no fee key can fill the payer", async () => {
      const { sampler: app } = sampler.manifest.apps;
      const apps = { sampler: { ...app, sponsor: { act: { maxLamports: `${10n ** 18n}` } } } };
      const { client } = await start({ sender: { dailyBudget: `${10n ** 19n}` } }, { ...sampler.manifest, apps });
      await refused(client.relay("sampler/act", await sampler.scene("Failing")), "sponsor_unavailable");
    });

    it("loses only the fee to a program that takes more on chain than in its simulation", async () => {
      const fields = await sampler.scene();
      const { sponsored, feeKey } = await start({ faults: turning(fields.stage, { Greedy: { lamports: 1_000_000 } }) });
      const before = await on.chain.balance(feeKey);
      const { details } = await refused(sponsored(fields), "transaction_failed", /took more from its payer/);
      expect(before - (await on.chain.balance(feeKey))).to.equal(BigInt(details.cost.fee));
    });
  });
