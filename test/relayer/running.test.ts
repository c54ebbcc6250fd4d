// What docs/running-a-relayer.md tells an operator to do and to watch.
import { readFileSync } from "node:fs";
import { PublicKey, SystemProgram, TransactionMessage, VersionedTransaction } from "@solana/web3.js";
import { expect } from "chai";
import { Wallet } from "ethers";
import { packagePath } from "../../host/paths.ts";
import { rotationMessage, signAsValidator } from "../../sdk/state-root/messages.ts";
import { newValidators, openJournal } from "../state-root/tracks.ts";
import { eventually } from "../support/eventually.ts";
import { http } from "../support/http.ts";
import { refused } from "../support/refusal.ts";
import { settings } from "../support/relayer.ts";
import { useRig } from "./sender/rig.ts";

for (const name of ["evm-local", "solana-local"]) {
  describe(`running a relayer on ${name}`, () => {
    const rig = useRig(name);

    /** As the operator's own wallet would, behind the relayer's back. */
    async function moveFunds(from, to) {
      const balance = await rig.chain.balance(from.address);
      await rig.chain.match({
        async evm({ rpc }) {
          const [gasLimit, gasPrice] = [21_000n, 10n ** 11n];
          const nonce = Number(await rpc("eth_getTransactionCount", from.address, "pending"));
          const fields = { to: to.address, value: balance - gasLimit * gasPrice, gasLimit, gasPrice, nonce };
          const signed = await new Wallet(from.secret).signTransaction({ ...fields, chainId: rig.manifest.chainId });
          await rpc("eth_sendRawTransaction", signed);
        },
        async solana({ rpc }) {
          const [payerKey, toPubkey] = [new PublicKey(from.address), new PublicKey(to.address)];
          const instructions = [SystemProgram.transfer({ fromPubkey: payerKey, toPubkey, lamports: balance - 5000n })];
          const recentBlockhash = (await rpc("getLatestBlockhash", { commitment: "confirmed" })).value.blockhash;
          const message = new TransactionMessage({ payerKey, recentBlockhash, instructions }).compileToV0Message();
          const transaction = Buffer.from(new VersionedTransaction(message).serialize()).toString("base64");
          await rpc("sendTransaction", await from.sign({ transaction }), {
            encoding: "base64",
            preflightCommitment: "confirmed",
          });
        },
      });
      await eventually(async () => (await rig.chain.balance(from.address)) === 0n);
    }

    it("replaces a fee key: add the new one, move the funds, and remove the old one", async () => {
      const [old, next] = [await rig.funded(), rig.stranger()];
      const payerOf = async (it) => (await it.ended(await it.record())).events[0].fields.recorder;
      const both = await rig.start({ keys: [old, next] });
      expect(await payerOf(both)).to.equal(old.address);
      await moveFunds(old, next);
      expect(await payerOf(both)).to.equal(next.address);
      await eventually(async () => (await both.health()).sender.keys.every(({ pending }) => pending === 0));
      await both.stop();

      const alone = await rig.start({ keys: [next] });
      expect(await payerOf(alone)).to.equal(next.address);
      await eventually(async () => (await alone.health()).sender.status === "ok");
    });

    it("replaces a validator's key: have the quorum rotate the track, and restart with the new one", async () => {
      const [old, next, wallet] = [newValidators(1), newValidators(1), await rig.funded()];
      const track = await openJournal(rig.direct, wallet, { validators: old.validators, threshold: 1 });
      const deadline = (await rig.chain.now()) + 1800;
      const change = { trackId: track.trackId, validators: next.validators, threshold: 1, deadline };
      const signatures = [signAsValidator(old.keys[0], rotationMessage(rig.manifest, { ...change, epoch: 1 }))];
      await rig.direct.send(wallet, "state-root/rotate", { ...change, signatures });

      const { fields } = await track.step(7n);
      const start = ({ keys: [key] }) => rig.start({ config: { validator: { key, peers: [], timeoutSeconds: 30 } } });
      const [before, after] = [await start(old), await start(next)];
      await refused(before.network.commitRoot(track.trackId, fields), "quorum_not_met");
      await after.ended(await after.network.commitRoot(track.trackId, fields));
    });

    it("serves each metric that the page says to alert on", async () => {
      const page = readFileSync(packagePath("docs/running-a-relayer.md"), "utf8");
      const names = [...new Set(page.match(/\bproofrail_[a-z_]+/g))];
      expect(names.length).to.be.above(8);
      await rig.direct.send(await rig.funded(), "vault/deposit", { token: rig.token, amount: 1 });
      const { reconciliation } = settings({ reconciliation: { intervalSeconds: 0.5 } });
      const it = await rig.start({ keys: [rig.stranger()], config: { reconciliation } });
      const metrics = async () => (await http(`${it.url}/metrics`)).body;
      const declared = await eventually(async () => ((text) => text.includes("lag_blocks") && text)(await metrics()));
      for (const metric of names) expect(declared).to.include(`# TYPE ${metric.replace(/_count$/, "")} `);
      const samples = [...names.map((metric) => `${metric}[ {]`), 'proofrail_health{part="sender"} 1'];
      await eventually(async () =>
        ((text) => samples.every((it) => new RegExp(`^${it}`, "m").test(text)))(await metrics()),
      );
    });
  });
}
