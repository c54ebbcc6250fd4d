import { request } from "node:http";
import { expect } from "chai";
import { L1_FEE_ORACLE } from "../../../host/signing/evm-fees.ts";
import { entryOf } from "../../../relayer/sender/batch/batchable.ts";
import { secure } from "../../../sdk/credential/data-integrity.ts";
import { CredentialKey } from "../../../sdk/credential/keys.ts";
import { readKey } from "../../../sdk/groth16/key.ts";
import { readProof } from "../../../sdk/groth16/proof.ts";
import { stringifyJson } from "../../../sdk/parsing/json.ts";
import { curveWorkDuring } from "../../support/curve-work.ts";
import { eventually } from "../../support/eventually.ts";
import { http } from "../../support/http.ts";
import { settings } from "../../support/relayer.ts";
import { evmWords, words } from "../../support/tool-files.ts";
import { trapdoorKey } from "../../support/trapdoor.ts";
import { loanIn } from "../policy/rig.ts";
import { useRig } from "../sender/rig.ts";

/** A format that takes a subgroup check to recognise. */
const asBytes = (proof) => `0x${words(evmWords(readProof(proof))).toString("hex")}`;
const outcomeOf = ({ status, body }) => body.error?.code ?? body.reasonCode ?? status;

for (const name of ["evm-local", "solana-local"]) {
  describe(`work whose cost a caller chooses, on ${name}`, () => {
    const rig = useRig(name);
    const start = (workers, faults) =>
      rig.start({ faults, config: { roles: ["api"], proxies: 1, workers: { ...settings().workers, ...workers } } });
    const batchOf = ({ address }, ...all) => ({
      from: address,
      keyId: all[0].keyId,
      records: all.map(({ proof, publicInputs }) => ({ proof, publicInputs })),
    });

    it("is not done on the main thread", async () => {
      const [{ url }, wallet, { key, prove, inputs }] = [await start(), await rig.funded(), trapdoorKey(1)];
      const [first, second, third] = [1, 2, 3].map(() => rig.statement());
      const [proof, id, from] = [asBytes(prove()), `0x${"12".repeat(32)}`, wallet.address];
      const signed = secure(new CredentialKey(), { message: "inbox" }, { proofPurpose: "authentication" });
      const operation = {
        ...{ kind: "transfer", account: 0, to: 1, amount: 1, fee: 0, nonce: 0, epoch: 0, lastSequence: 1 },
        ...{ publicKey: [0, 1], signature: [0, 1, 1] },
      };
      const cases = [
        ["proofs/verify", { key, proof, publicInputs: inputs }, 200],
        ["verifiers", { key }, 200],
        [`${name}/tx/verifier/register`, { from, key }, 200],
        [`${name}/tx/verifier/record`, { from, ...first, proof: asBytes(first.proof) }, 200],
        [`${name}/tx/verifier/record-batch`, batchOf(wallet, first, { ...second, proof }), "invalid_proof"],
        [`${name}/relay/verifier/record`, { ...third, proof: asBytes(third.proof) }, 202],
        ...["orderbook/fill", "credential/submit", "rollup/submit", "state-root/commit"].flatMap((action) => [
          [`${name}/tx/${action}`, { proof }, "invalid_request"],
          [`${name}/relay/${action}`, { proof }, "invalid_request"],
        ]),
        [`${name}/state-root/${id}/sign`, { proof }, "invalid_request"],
        [`${name}/state-root/${id}/commit`, { proof }, "invalid_request"],
        [`${name}/rollup/${id}/operations`, operation, "invalid_signature"],
        ["credentials/inbox", signed, "invalid_signature"],
        ["credentials/verify", { credential: signed }, "invalid_signature"],
        ["policies/validate", { policy: loanIn("crowd") }, 200],
        ["policies/explain", { policy: loanIn("crowd") }, 200],
        ["policies", { policy: loanIn("crowd") }, 200],
        ["policies/shares", { proof: { formatVersion: 1, answer: { proof } }, verifier: "key:a" }, "malformed_proof"],
        ["policies/credentials", { proof: { formatVersion: 1, answer: { proof } } }, "malformed_proof"],
      ];
      expect(await curveWorkDuring(() => readKey(key))).to.deep.equal(["callEngine"]);
      expect(await curveWorkDuring(() => readProof(proof))).to.deep.equal(["isTorsionFree"]);
      for (const [path, body, outcome] of cases) {
        const post = async () => expect(outcomeOf(await http(`${url}/v1/${path}`, body)), path).to.equal(outcome);
        expect(await curveWorkDuring(post), path).to.deep.equal([]);
      }

      // A fee key reads the stored request at each of its steps.
      const [{ payload }] = await rig.database.query("select payload from jobs");
      for (const stored of [payload.batchable.record, payload.fields ?? payload.batchable.record]) {
        expect(await curveWorkDuring(() => entryOf(stored))).to.deep.equal([]);
        expect(entryOf(stored)).to.deep.equal(entryOf(third));
      }
    });

    it("lists what anyone can make, and parses a large transaction, off the main thread", async () => {
      const [{ url }, { address }] = [await start(), rig.stranger()];
      const lists = ["operators", "locks", "sessions"].map((it) => `vault/${address}/${it}`);
      for (const path of [
        `credential/issuers/${address}/revocations`,
        `orderbook/sellers/${address}/orders`,
        ...lists,
      ]) {
        const get = async () => expect((await http(`${url}/v1/${name}/${path}`)).body.items, path).to.deep.equal([]);
        expect(await curveWorkDuring(get, /^runRead$/), path).to.deep.equal([]);
      }
      const parse = (bytes) => async () => {
        const answer = await http(`${url}/v1/${name}/tx/parse`, { transaction: `0x${"00".repeat(bytes)}!` });
        expect(outcomeOf(answer)).to.equal("invalid_transaction");
      };
      expect(await curveWorkDuring(parse(10), /^readTransaction$/)).to.deep.equal(["readTransaction"]);
      expect(await curveWorkDuring(parse(5000), /^readTransaction$/)).to.deep.equal([]);
    });

    if (name === "evm-local") {
      it("reads a large signed transaction off the main thread, and broadcasts it", async () => {
        const [{ url }, wallet] = [await start(), await rig.funded()];
        const call = { to: wallet.address, data: `0x${"01".repeat(5000)}`, value: "0", gasLimit: "300000" };
        const transaction = await wallet.sign({ ...call, chainId: Number(rig.manifest.chainId), summary: "" });
        const { hash } = rig.chain.parse(transaction);
        const submit = async () =>
          expect((await http(`${url}/v1/${name}/tx/submit`, { transaction })).body).to.deep.equal({ hash });
        expect(await curveWorkDuring(submit, /^readTransaction$/)).to.deep.equal([]);
        expect((await rig.direct.waitFor(hash)).error).to.equal(null);
      });

      it("does not decode a call whose offsets all point at one array", () => {
        const verifier = rig.chain.contracts.find((it) => it.name === "verifier");
        const { selector, inputs } = verifier.abi.getFunction("recordBatch");
        const parse = (...offsets) => {
          const rest = inputs.slice(4).map(() => 0);
          const empty = 32 * inputs.length;
          const lists = [0, offsets.length, ...offsets, ...offsets.flatMap(() => [20, ...Array(20).fill(7)])];
          const all = [
            0,
            empty,
            empty + 32,
            empty,
            ...rest,
            ...lists.slice(0, offsets[1] === offsets[0] ? 43 : undefined),
          ];
          const data = selector + all.map((it) => it.toString(16).padStart(64, "0")).join("");
          return rig.chain.parse({ to: verifier.address, data: `${data}${"00".repeat(64)}` }).calls[0];
        };
        const offsets = Array.from({ length: 20 }, (_, i) => 32 * (20 + 21 * i));
        expect(parse(...offsets).fields.publicInputs).to.deep.equal(Array(20).fill(Array(20).fill("7")));
        expect(parse(...offsets.fill(offsets[0]))).to.include({ module: "verifier", action: null });
      });

      it("asks for a chain's prices once in a worker, and not for each request", async () => {
        const { record, proxy } = await start();
        for (let i = 0; i < 6; i++) await record();
        const asked = proxy.callsTo("eth_getCode").filter((call) => JSON.stringify(call).includes(L1_FEE_ORACLE));
        expect(asked.length).to.be.within(1, settings().workers.processes);
      });
    }

    it("is shared by address, holds up no deposit, and stops when its caller leaves", async () => {
      const [faults, wallet, held] = [{}, await rig.funded(), []];
      const { url, proxy } = await start({ maxPerCaller: 2 }, faults);
      const lookUp = name === "evm-local" ? "eth_call" : "getAccountInfo";
      const [path, body] = [`${url}/v1/${name}/tx/verifier/record-batch`, batchOf(wallet, rig.statement())];
      const from = (address) => ({ "x-forwarded-for": address });
      faults[lookUp] = (_params, forward) => new Promise((resolve) => held.push(() => resolve(forward())));
      const flood = ["2001:db8::1", "2001:db8::2"].map((address) =>
        request(path, { method: "POST", headers: from(address) })
          .on("error", () => {})
          .end(stringifyJson(body)),
      );
      await eventually(() => held.length === 2);
      delete faults[lookUp];

      const full = await http(path, body, from("2001:db8:0:1::3"));
      expect([full.status, outcomeOf(full), full.headers.get("retry-after")]).to.deep.equal([429, "queue_full", "1"]);
      const deposit = { from: wallet.address, token: rig.token, amount: "1" };
      expect((await http(`${url}/v1/${name}/tx/vault/deposit`, deposit, from("2001:db8::1"))).status).to.equal(200);
      const callsFor = async (work) => {
        const before = proxy.callsTo(lookUp).length;
        await work();
        return proxy.callsTo(lookUp).length - before;
      };
      const post = (address) => async () => expect((await http(path, body, from(address))).status).to.equal(200);
      const usual = await callsFor(post("192.0.2.1"));

      for (const it of flood) it.destroy();
      await eventually(async () => (await http(path, {}, from("2001:db8::1"))).status === 400);
      for (const release of held) release();
      expect(await callsFor(post("2001:db8::1"))).to.equal(usual);
    });
  });
}
