import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { chainTools } from "../../cli/mcp/chain-tools.ts";
import { connect } from "../../sdk/chains/connect.ts";
import { fromHex, fromWords, toHex } from "../../sdk/crypto/bytes.ts";
import { encodeProof, proofWords, readProof } from "../../sdk/groth16/proof.ts";
import { prepareAction } from "../../sdk/modules/perform.ts";
import { chains, evm, solana } from "../support/chains.ts";
import { scratchDir } from "../support/cli.ts";
import { dishonest } from "../support/dishonest.ts";
import { http } from "../support/http.ts";
import { inProcess } from "../support/in-process.ts";
import { refused } from "../support/refusal.ts";
import { idl, proof, relayerFor, samplerOn } from "./sampler.ts";

const words = proofWords(readProof(proof));
const proofHex = toHex(encodeProof(readProof(proof)));
const eventsOf = ({ transactions }) => transactions.flatMap(({ events }) => events);

for (const on of chains)
  describe(`an app on ${on.name}`, () => {
    let sampler, relayer, client, wallet;
    const send = async (name, fields) => eventsOf(await client.send(wallet, `sampler/${name}`, fields));
    const entry = (id) => ({ id, change: "-5", isOpen: true, tags: [1, 65_535] });
    const readBack = (id) => ({ ...entry(id), ...(on === solana && { limit: null }) });
    before(async () => {
      sampler = await samplerOn(on);
      [relayer, wallet] = [await relayerFor(on, sampler.manifest), await on.actor()];
      client = relayer.client;
    });
    after(() => relayer?.stop());

    it("has an action that is summarised, sent, parsed, and gives its event", async () => {
      const fields = { ...(await sampler.scene()), nullifier: "0x10", note: "a\u202Eb\n" };
      const { transactions } = await client.prepare("sampler/act", { ...fields, from: wallet.address });
      expect(transactions[0].summary).to.match(
        /^Call act of sampler, with stage \d+, nullifier 16, proof .*, note "a\\u\{202e\}b\\n"$/,
      );
      const call = (await client.parse(transactions[0])).calls.at(-1);
      expect([call.module, call.action, call.fields.nullifier]).to.deep.equal(["sampler", "act", "16"]);
      expect(await send("act", fields)).to.deep.equal([
        {
          module: "sampler",
          name: "Acted",
          fields: { stage: `${fields.stage}`, nullifier: "16", proof: proofHex, note: fields.note },
        },
      ]);
    });

    it("takes a proof in any tool's format, and any other value of its type as it is", async () => {
      const fields = await sampler.scene();
      const { pi_a: a, pi_b: b, pi_c: c } = proof;
      const gnark = {
        Ar: { X: a[0], Y: a[1] },
        Krs: { X: c[0], Y: c[1] },
        Bs: { X: { A0: b[0][0], A1: b[0][1] }, Y: { A0: b[1][0], A1: b[1][1] } },
      };
      for (const given of [JSON.stringify(proof), gnark, words, proofHex])
        expect((await send("act", { ...fields, proof: given }))[0].fields.proof).to.equal(proofHex);
      const counted = [1n, 2n, 3n, 4n, 5n, 6n, 7n, 8n];
      const plain = on === evm ? counted : `0x${counted.map((it) => `${it}`.padStart(64, "0")).join("")}`;
      expect(fromWords(fromHex((await send("act", { ...fields, proof: plain }))[0].fields.proof))).to.deep.equal(
        counted,
      );
      await refused(send("act", { ...fields, proof: { what: 1 } }), "malformed_proof", /^proof: /);
    });

    it("gives a custom error by its name, and under the app's where that is one of our codes", async () => {
      await refused(send("act", await sampler.scene("Failing")), "out_of_sorts", /OutOfSorts|out of sorts/);
      await refused(send("act", await sampler.scene("Poor")), "sampler_insufficient_funds");
    });

    it("names the field at fault, however deep", async () => {
      const put = (change) => send("put", { entry: { ...entry(1), ...change }, from_: wallet.address });
      await refused(
        put({ tags: [1, 65_536] }),
        "invalid_number",
        /^entry: tags: 1: expected a number from 0 up to 2\^16/,
      );
      await refused(put({ change: 2n ** 63n }), "invalid_number", /^entry: change: .* -2\^63 up to 2\^63/);
      await refused(put({ isOpen: 1 }), "invalid_request", /^entry: isOpen: expected true or false/);
      await refused(put({ id: undefined }), "invalid_request", /^entry: id: is required/);
      await refused(put({ idd: 1 }), "invalid_request", /^entry: unknown field "idd"/);
      await refused(send("put", { entry: entry(1), from_: "0x1" }), "invalid_address", /^from_: /);
      await refused(send("act", { ...(await sampler.scene()), note: "\ud800" }), "invalid_request", /^note: /);
      await refused(send("acts", {}), "not_found", /sampler\/act,/);
    });

    it("takes a tuple and a parameter named `from`, and reads them back from a node and from the relayer", async () => {
      const keeper = on.stranger().address;
      await send("put", { entry: entry(7), from_: keeper });
      const asked = { owner: wallet.address, id: 7 };
      const answer = await client.read("sampler/item", asked);
      expect(answer).to.deep.include({ keeper, entry: readBack(7) });
      expect(await client.relayer.network(on.name).read("sampler/item", asked)).to.deep.equal(answer);
      const { status, body } = await http(`${relayer.url}/v1/${on.name}/sampler/item?owner=${wallet.address}`);
      expect([status, body.error.code]).to.deep.equal([400, "invalid_request"]);
      expect(body.error.message).to.match(/id/);
    });

    it("is not signed where the relayer built another call", async () => {
      const fields = await sampler.scene();
      const lying = dishonest(relayer.url, (path, body, ask) =>
        ask(path.endsWith("/act") ? { ...body, note: "other" } : body),
      );
      const checked = lying.network(on.name, { deployment: sampler.manifest, node: on.rpcUrl });
      await refused(checked.send(wallet, "sampler/act", fields), "unexpected_transaction");
    });

    it("is in the OpenAPI file, where only a listed action can be relayed", async () => {
      const { paths } = (await http(`${relayer.url}/openapi.json`)).body;
      const { required } = paths["/v1/{network}/tx/sampler/put"].post.requestBody.content["application/json"].schema;
      expect(required).to.deep.equal(["from", "entry", "from_"]);
      expect(paths).to.include.keys("/v1/{network}/relay/sampler/act", "/v1/{network}/sampler/item");
      expect(paths).not.to.include.keys("/v1/{network}/relay/sampler/put");
    });

    it("has commands, which ask the relayer or a manifest for their flags, and MCP tools", async () => {
      const [cwd, at] = [scratchDir(), ["--network", on.name, "--url", relayer.url, "--json"]];
      writeFileSync(join(cwd, "proof.json"), JSON.stringify(proof));
      writeFileSync(join(cwd, "manifest.json"), JSON.stringify(sampler.manifest));
      const run = async (args, env) => {
        const { code, stdout, stderr } = await inProcess([...args, ...at], { cwd, env });
        expect(code, stderr).to.equal(0);
        return JSON.parse(stdout);
      };
      const { stage } = await sampler.scene();
      const act = ["--stage", `${stage}`, "--nullifier", "3", "--proof", "proof.json", "--note", "hi"];
      expect((await run(["tx", "sampler/act", ...act, "--relay"])).events[0].fields.proof).to.equal(proofHex);
      const put = ["--entry", JSON.stringify(entry(8)), "--field-from", wallet.address];
      await run(["tx", "sampler/put", ...put, "--manifest", "manifest.json"], { PROOFRAIL_SECRET_KEY: wallet.secret });
      const help = await inProcess(["tx", "sampler/put", "--manifest", "manifest.json", "--help"], { cwd });
      expect(help.stdout).to.include("sampler/put --network evm-local --entry ENTRY --field-from FIELD_FROM");
      const read = await run(["read", "sampler/item", "--owner", wallet.address, "--id", "8"]);
      expect(read.entry).to.deep.equal(readBack(8));

      const tools = await chainTools(client.relayer, []);
      const fields = { network: on.name, from: wallet.address, stage, nullifier: 4, proof, note: "" };
      expect((await tools.prepare_sampler_act.run(fields)).transactions[0].summary).to.match(/^Call act of sampler/);
    });

    if (on === evm) {
      it("names each overload for its types, and takes a payment as `value`", async () => {
        expect((await send("pay", { value: 5 }))[0].fields).to.deep.equal({ amount: "5", value: "0" });
        const fields = { from: wallet.address, value: 10n ** 15n, value_: 2 };
        const { transactions } = await client.prepare("sampler/pay-uint256", fields);
        expect(transactions[0].summary).to.equal("Call pay of sampler, with value_ 2, a payment of 0.001 ETH");
        expect((await client.parse(transactions[0])).calls[0].action).to.equal("pay-uint256");
        await refused(send("pay-uint256", { value_: 0 }), "transaction_failed", /"nothing named"/);
      });

      it("takes one proof for snarkjs' three parameters, or those three", async () => {
        const [a, b, c] = [words.slice(0, 2), [words.slice(2, 4), words.slice(4, 6)], words.slice(6)];
        for (const fields of [{ proof }, { a, b, c }])
          expect((await send("act-in-parts", fields))[0].fields.proof).to.equal(proofHex);
        await refused(send("act-in-parts", { proof, a }), "invalid_request", /either proof, or all of a, b, c/);
      });

      it("reads an event whose text is not UTF-8, with the hash of an indexed text", async () => {
        const [{ fields }] = await send("say", { text: "0x61ff00", json: false });
        expect(fields.text).to.equal("a\uFFFD\0");
        expect(fields.topic).to.match(/^0x[\da-f]{64}$/);
      });

      it("tells of an event that does not fit the ABI, where it would otherwise stop the index", async () => {
        const { address, abi } = sampler.chain.contract("sampler");
        const log = { address, topics: [abi.getEvent("Paid").topicHash], data: "0x01" };
        expect(sampler.chain.contract("sampler").decodeEvent(log)).to.deep.equal({
          module: "sampler",
          name: "UndecodedEvent",
          fields: { event: "Paid" },
        });
      });

      it("takes a list in a query, and gives one unnamed output as `value`", async () => {
        expect(await client.relayer.network(on.name).read("sampler/sum", { terms: [1, 2n] })).to.deep.equal({
          value: "3",
        });
      });
    } else {
      it("finds accounts in a group, by a relation and by a seed in another's data, and leaves an optional one out", async () => {
        const keeper = on.stranger().address;
        await send("put", { entry: { ...entry(9), limit: 2n ** 100n }, from_: keeper });
        const { address, entry: stored } = await client.read("sampler/item", { owner: wallet.address, id: 9 });
        expect(stored.limit).to.equal(`${2n ** 100n}`);
        expect((await client.read("sampler/item", { address })).keeper).to.equal(keeper);
        const accounts = { "held.item": address };
        expect((await send("stamp", { accounts }))[0].fields).to.deep.equal({ keeper, hasWitness: false });
        expect((await send("stamp", { accounts: { ...accounts, witness: keeper } }))[0].fields.hasWitness).to.equal(
          true,
        );
        await refused(send("stamp", {}), "invalid_request", /^accounts\.held\.item: is required/);
        await refused(send("stamp", { accounts: { "held.item": keeper } }), "not_found", /held\.item/);
      });

      it("finds an account by its relation where its seeds do not give it", async () => {
        const keeper = on.stranger().address;
        await send("put", { entry: entry(10), from_: keeper });
        const { address } = await client.read("sampler/item", { owner: wallet.address, id: 10 });
        const changed = idl();
        const [{ accounts }] = changed.instructions.find(({ name }) => name === "stamp").accounts;
        accounts[1].pda = { seeds: [{ kind: "account", path: "keeper.id", account: "Keeper" }] };
        const chain = connect({ ...sampler.manifest, apps: { sampler: { idl: changed } } }, on.rpcUrl);
        const fields = { from: wallet.address, accounts: { "held.item": address } };
        const { transactions } = await prepareAction(chain, "sampler/stamp", fields);
        expect(chain.parse(transactions[0]).calls.at(-1).accounts["held.keeper"]).to.equal(keeper);
      });

      it("reads an enum, and no account of another type", async () => {
        const { stage } = await sampler.scene({ Greedy: { lamports: 9 } });
        const { address, mood } = await client.read("sampler/scene", { stage });
        expect(mood).to.deep.equal({ Greedy: { lamports: "9" } });
        await refused(client.read("sampler/item", { address }), "not_found", /no Item account/);
        await refused(
          sampler.setMood(stage, "Sad"),
          "invalid_request",
          /^mood: expected one of Calm, Failing, Poor, Greedy/,
        );
      });

      it("takes no look-alike from the log, and says when the log was cut", async () => {
        expect((await send("chatter", { lines: 2 })).map(({ name }) => name)).to.deep.equal(["Stamped"]);
        expect((await send("chatter", { lines: 120 })).map(({ name }) => name)).to.deep.equal(["LogsTruncated"]);
      });

      it("refuses arguments that no transaction could hold", async () => {
        const fields = { ...(await sampler.scene()), from: wallet.address, note: "x".repeat(2000) };
        await refused(prepareAction(sampler.chain, "sampler/act", fields), "too_large");
      });
    }
  });
