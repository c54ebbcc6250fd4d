import { expect } from "chai";
import { Transaction } from "ethers";
import { ignoring } from "../../../sdk/errors.ts";
import { openJournal } from "../../state-root/tracks.ts";
import { eventually } from "../../support/eventually.ts";
import { kmsKey, useKms } from "../../support/kms.ts";
import { refused } from "../../support/refusal.ts";
import { useRig } from "./rig.ts";

const disabled = () => "DisabledException";
/** What a proxy might answer: the client does not try again, so no test waits for its back-off. */
const unwell = () => "UnknownError";

for (const name of ["evm-local", "solana-local"]) {
  describe(`a fee key in AWS KMS on ${name}`, () => {
    const rig = useRig(name);
    const isEvm = name === "evm-local";
    before(useKms);
    async function fundedKey() {
      const key = kmsKey(rig.manifest.family);
      await rig.direct.faucet(key.address);
      return key;
    }
    const start = (key, { others = [], sender, ...rest } = {}) =>
      rig.start({ keys: [], sender: { feeKeys: [{ kms: key.arn }, ...others], ...sender }, ...rest });
    const recorders = async (it, jobs) =>
      new Set((await Promise.all(jobs.map(it.ended))).map(({ events }) => events[0].fields.recorder));
    const says = (it, reason) => eventually(async () => reason.test((await it.health()).sender.reason));

    it("pays for an action that a user signed", async () => {
      const [it, alice] = [await start(await fundedKey()), await rig.funded()];
      const fields = { token: "native", amount: 5 };
      await rig.direct.send(alice, "vault/deposit", fields);
      const job = await it.network.relay("vault/withdraw", await it.network.authorize(alice, "vault/withdraw", fields));
      const { events } = await it.ended(job);
      expect(events.find((it) => it.name === "Withdrawn").fields).to.include({ owner: alice.address, amount: "5" });
    });

    it("keeps every job through an outage that begins between two signatures, and says why they wait", async () => {
      const key = await fundedKey();
      key.fault = () => key.calls.length > 2 && "DisabledException";
      const it = await start(key);
      const jobs = await Promise.all([1, 2, 3, 4].map(() => it.record()));
      await says(it, /AWS KMS: the key is disabled/);
      const statuses = async () => (await Promise.all(jobs.map(it.statusOf))).sort().join(" ");
      // On Solana the one that is signed could expire first.
      if (isEvm) await eventually(async () => (await statuses()) === "queued queued queued succeeded");
      key.fault = undefined;
      expect(await recorders(it, jobs)).to.have.keys(key.address);
      if (isEvm) expect(Number(await rig.rpc("eth_getTransactionCount", key.address, "pending"))).to.equal(4);
      await eventually(async () => (await it.health()).sender.status === "ok");
    });

    it("leaves to another key the jobs that it took, a batch's too, and cannot sign", async () => {
      const [key, other] = [await fundedKey(), rig.stranger()];
      const it = await start(key, { others: [other.secret], sender: { maxBatch: 3, batchSeconds: 3600 } });
      key.fault = disabled;
      const jobs = await Promise.all([1, 2, 3].map(() => it.record()));
      await says(it, /the key is disabled/);
      await rig.direct.faucet(other.address);
      expect(await recorders(it, jobs)).to.have.keys(other.address);
    });

    it("lets the relayer start while the service is down, but not with a wrong key", async () => {
      const [key, validator] = [await fundedKey(), kmsKey("evm")];
      key.fault = disabled;
      await refused(start(key), "invalid_config", /sender\.feeKeys\.0: AWS KMS: the key is disabled/);
      key.fault = validator.fault = unwell;
      const config = { validator: { key: { kms: validator.arn }, peers: [], timeoutSeconds: 30 } };
      const it = await start(key, { config });
      const track = await openJournal(rig.direct, await rig.funded(), {
        validators: [validator.address],
        threshold: 1,
      });
      const { fields } = await track.step(7n);
      const job = await it.record();
      await says(it, /sender\.feeKeys\.0: AWS KMS: the request failed/);
      await refused(it.client.request("/v1/validator"), "signer_unavailable");
      key.fault = validator.fault = undefined;
      expect(await recorders(it, [job])).to.have.keys(key.address);
      await eventually(() => it.client.request("/v1/validator").catch(ignoring("signer_unavailable")));
      await it.ended(await it.network.commitRoot(track.trackId, fields));
      expect(await track.state()).to.include({ sequence: 1 });
    });

    it("is not used by the faucet too, though the service was down when that would have been refused", async () => {
      const key = Object.assign(await fundedKey(), { fault: unwell });
      const faucet = { secretKey: { kms: key.arn }, amount: 10n ** 7n, perHour: 1000 };
      const it = await start(key, { network: { faucet } });
      key.fault = undefined;
      await it.ended(await it.record());
      await refused(it.network.faucet(rig.stranger().address), "faucet_disabled", /is a fee key too/);
    });

    if (!isEvm) {
      it("signs nothing for a co-signed job that it cannot afford", async () => {
        const [key, alice] = [await fundedKey(), await rig.funded()];
        const fields = { token: rig.token, amount: 5 };
        await rig.direct.send(alice, "vault/deposit", fields);
        // Enough for a fee, and not for the rent of a token account, which a withdrawal reserves.
        const getBalance = async (_, forward) => ({ result: { ...(await forward()).result, value: 1_500_000 } });
        const it = await start(key, { faults: { getBalance } });
        const job = await it.network.relay(
          "vault/withdraw",
          await it.network.authorize(alice, "vault/withdraw", fields),
        );
        await refused(it.ended(job), "transaction_expired");
        expect(key.calls).to.deep.equal(["GetPublicKey"]);
      });

      it("lets what a user co-signed expire unpaid in a long outage, and pays when it is signed again", async () => {
        const [key, alice] = [await fundedKey(), await rig.funded()];
        const [it, fields] = [await start(key), { token: "native", amount: 5 }];
        await rig.direct.send(alice, "vault/deposit", fields);
        const withdraw = async () =>
          it.ended(
            await it.network.relay("vault/withdraw", await it.network.authorize(alice, "vault/withdraw", fields)),
          );
        key.fault = disabled;
        await refused(withdraw(), "transaction_expired");
        expect(await it.spent()).to.equal(0n);
        key.fault = undefined;
        // Until the key is back at work, another could expire.
        await it.ended(await it.record());
        expect(await withdraw()).to.have.property("hash");
      });
      return;
    }
    it("sends the stored bytes again while it cannot sign a replacement", async () => {
      const key = await fundedKey();
      key.fault = () => key.calls.length > 2 && "DisabledException";
      const faults = { eth_sendRawTransaction: () => ({ result: `0x${"00".repeat(32)}` }) };
      const it = await start(key, { faults, sender: { replaceSeconds: 0.05 } });
      const job = await it.record();
      await says(it, /the key is disabled/);
      delete faults.eth_sendRawTransaction;
      const { hash } = await it.ended(job);
      const sent = it.proxy.callsTo("eth_sendRawTransaction").map(([raw]) => Transaction.from(raw).hash);
      expect(new Set(sent)).to.have.keys(hash);
    });
  });
}
