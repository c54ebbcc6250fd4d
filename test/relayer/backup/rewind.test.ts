import { expect } from "chai";
import { sweepJobs } from "../../../relayer/jobs/service.ts";
import { uncommittedUntil } from "../../../relayer/state-root/finalized-time.ts";
import { secure } from "../../../sdk/credential/data-integrity.ts";
import { CredentialKey } from "../../../sdk/credential/keys.ts";
import { ignoring } from "../../../sdk/errors.ts";
import { newValidators, openJournal } from "../../state-root/tracks.ts";
import { testDatabase, testStorage } from "../../support/database.ts";
import { eventually } from "../../support/eventually.ts";
import { subscribe } from "../../support/feed.ts";
import { http } from "../../support/http.ts";
import { refused } from "../../support/refusal.ts";
import { story } from "../../support/story.ts";
import { useRig } from "../sender/rig.ts";
import { archiveOf, restoreTo } from "./archives.ts";

for (const name of ["evm-local", "solana-local"]) {
  describe(`a relayer that is restored after it had gone on, on ${name}`, () => {
    const [rig, step] = [useRig(name), story()];
    const signers = newValidators(1);
    const api = { roles: ["api"], validator: { key: signers.keys[0], peers: [], timeoutSeconds: 30 } };
    const sign = async ({ network }, track, { fields }) =>
      network.request(`state-root/${track.trackId}/sign`, { ...fields, deadline: (await rig.chain.now()) + 3000 });
    let restored, keys, track, cursor, message;
    const start = (config) => rig.start({ keys, database: restored, config: { ...api, ...config } });
    after(() => restored?.close());

    step("pays nothing twice, tells no payer to sign again, and goes on with its fee key", async () => {
      keys = [await rig.funded()];
      await (await rig.start({ keys })).stop();
      const [old, alice] = [await rig.start({ keys, config: api }), await rig.funded()];
      await rig.direct.send(alice, "vault/deposit", { token: rig.token, amount: 100 });
      const { archive, jobs, paid } = await eventually(async () => {
        const [recorded, fields] = [await old.record(), { token: rig.token, amount: 10 }];
        // However long the set-up took: no Solana payment is offered with a key whose sender left a minute ago.
        await rig.database.query("update fee_keys set held_until = now()");
        const signed = await old.network.authorize(alice, "vault/withdraw", fields);
        const jobs = { recorded, withdrawn: await old.network.relay("vault/withdraw", signed) };
        const [archive, sender] = [await archiveOf(rig.database), await rig.start({ keys })];
        // On a busy machine, a Solana payment may expire while the backup is made.
        const paid = await old.ended(jobs.withdrawn).catch(ignoring("transaction_expired"));
        await Promise.all([old.ended(recorded), old.ended(await old.record())]).finally(sender.stop);
        return paid && { archive, jobs, paid };
      });
      track = await openJournal(rig.direct, alice, { validators: signers.validators, threshold: 1 });
      await sign(old, track, await track.step(7n));
      cursor = await (await subscribe(old.url)).leave();
      const purpose = { proofPurpose: "authentication", domain: "relayer.example" };
      message = secure(new CredentialKey(), { message: "application", applicationId: "0".repeat(32) }, purpose);
      await old.stop();

      const target = await testStorage();
      await restoreTo(archive, target);
      restored = await testDatabase(target);
      const it = await start({ roles: ["api", "sender", "indexer"] });
      if (name === "evm-local") await rig.rpc("anvil_mine", 70, 0);
      expect(await it.ended(jobs.withdrawn)).to.include({ hash: paid.hash });
      await refused(it.ended(jobs.recorded), "already_recorded");
      const { events } = await it.ended(await it.record());
      expect(events[0].fields.recorder).to.equal(keys[0].address);
      await it.stop();
      expect(await rig.direct.read("vault/balance", { owner: alice.address, token: rig.token })).to.include({
        total: "90",
      });
    });

    step("takes neither a cursor nor a signed message from before", async () => {
      const it = await start({ publicUrl: "https://relayer.example" });
      expect((await subscribe(it.url, { cursor })).ofType("reset")).to.have.nested.property(
        "0.reason",
        "unknown_cursor",
      );
      expect(await restored.query(`select from feed where message like '%"reason":"restored"%'`)).to.have.length(1);
      expect((await http(`${it.url}/v1/credentials/application`, message)).body.error.message).to.match(
        /has been used/,
      );
    });

    step("signs no root until every vote that it may have forgotten has expired", async () => {
      const [it, other] = [await start(), await track.step(8n)];
      const { until } = (await refused(sign(it, track, other), "votes_forgotten")).details;
      expect(until).to.be.above((await uncommittedUntil(rig.chain, track.trackId, 1)) + 3000);
      // As if the hour had passed: other tests share this chain's clock.
      await restored.query("update restores set restored_at = restored_at - interval '1 day'");
      await eventually(async () => {
        if (name === "evm-local") await rig.rpc("anvil_mine", 70, 0);
        return sign(it, track, other).catch(ignoring("votes_forgotten"));
      });
    });

    step("does not say of a job from the backup that it expired unsent", async () => {
      const it = await start();
      const job = await it.record();
      await restored.query("update jobs set created_at = created_at - interval '2 days' where id = $1", [job.id]);
      await sweepJobs(it.context);
      await refused(it.ended(job), "outcome_unknown", /restored from a backup/);
    });
  });
}
