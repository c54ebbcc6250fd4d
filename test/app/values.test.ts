import { expect } from "chai";
import { Interface } from "ethers";
import { z } from "zod";
import { chainTools } from "../../cli/mcp/chain-tools.ts";
import { appModule } from "../../sdk/app/module.ts";
import { Parameters } from "../../sdk/app/parameters.ts";
import { connect, connectThrough } from "../../sdk/chains/connect.ts";
import { loggedEvents } from "../../sdk/chains/solana/logged-events.ts";
import { toHex, toWords } from "../../sdk/crypto/bytes.ts";
import { COORDINATE_MODULUS } from "../../sdk/crypto/field.ts";
import { proofWords, readProof } from "../../sdk/groth16/proof.ts";
import { findAction } from "../../sdk/modules/find.ts";
import { runRead } from "../../sdk/modules/perform.ts";
import { SAMPLER } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { artifact, idl, proof } from "./sampler.ts";

const abiOf = (...lines) => JSON.parse(new Interface(lines).formatJson());
const deployment = { name: "test", chainId: "1", tokens: [] };
const APP = `0x${"22".repeat(20)}`;
const evmApp = (abi, rpc) =>
  connectThrough({ ...deployment, family: "evm", contracts: { app: APP }, apps: { app: { abi } } }, rpc);

/** The sampler's program, under an IDL that `change` has edited. */
function solanaApp(change = () => {}) {
  const changed = idl();
  const named = (list) => Object.fromEntries(list.map((it) => [it.name, it]));
  change({ ...named(changed.instructions), ...named(changed.types) });
  return connectThrough({
    ...deployment,
    family: "solana",
    contracts: { app: SAMPLER },
    apps: { app: { idl: changed } },
  });
}

function tagged(kind, name, ...bytes) {
  return Buffer.from([...idl()[kind].find((it) => it.name === name).discriminator, ...bytes]);
}

describe("an app's summary", () => {
  const summaryOf = async (signature, fields) => {
    const chain = evmApp(abiOf(`function f(${signature})`));
    const action = chain.modules.app.actions.f;
    return (await action.evm(chain, z.object(action.input(chain.address)).parse(fields)))[0].summary;
  };

  it("leaves out a proof, and no other value of a proof's type", async () => {
    const [whole, parts] = ["uint256[8] amounts", "uint256[2] a, uint256[2][2] b, uint256[2] c"];
    expect(await summaryOf(whole, { amounts: proof })).to.match(/with amounts \(a proof\)$/);
    expect(await summaryOf(parts, { proof })).to.match(/with a proof$/);
    expect(await summaryOf(whole, { amounts: [1, 2, 0, 0, 0, 0, 0, 0] })).to.include(
      '["1","2","0","0","0","0","0","0"]',
    );
    expect(
      await summaryOf(parts, {
        a: [1, 2],
        b: [
          [3, 4],
          [5, 6],
        ],
        c: [7, 8],
      }),
    ).to.match(/c \["7","8"\]$/);
  });

  it("has the last item of a long list", async () => {
    const last = `0x${"99".repeat(20)}`;
    expect(await summaryOf("address[] to", { to: [...Array(40).fill(APP), last] })).to.include(last);
  });
});

describe("an app's contract", () => {
  it("has no event and no answer whose offsets all point at the same bytes", async () => {
    const abi = abiOf("event Said(bytes[] all)", "function said() view returns (bytes[] all)");
    const data = toHex(toWords([32n, 4n, 128n, 128n, 128n, 128n, 64n, 1n, 2n]));
    const chain = evmApp(abi, async () => data);
    const topics = [new Interface(abi).getEvent("Said").topicHash];
    expect(chain.contract("app").decodeEvent({ address: APP, topics, data }).name).to.equal("UndecodedEvent");
    await refused(runRead(chain, "app/said", {}), "transaction_failed", /does not fit the ABI/);
  });

  it("is read in a worker, since the size of an answer is the contract's to choose", () => {
    const reads = [{ abi: artifact().abi }, { idl: idl() }].flatMap((it) => Object.values(appModule("app", it).reads));
    expect(reads.filter(({ isDear }) => !isDear)).to.deep.equal([]);
  });

  it("has MCP tools whose names every client takes", async () => {
    const abi = abiOf(
      ...["", ", bool"].map((more) => `function receiveWithAuthorization(${"address, ".repeat(6)}bytes${more})`),
    );
    const tools = await chainTools({ networks: async () => [{ apps: { app: { abi } } }] }, []);
    expect(Object.keys(tools).filter((name) => /^prepare_app_receive\w{1,45}$/.test(name))).to.have.length(2);
  });
});

describe("an app's program", () => {
  const keysOf = async (chain, name, fields) => {
    const action = chain.modules.app.actions[name];
    const request = { ...z.object(action.input(chain.address)).parse(fields), from: "1".repeat(32) };
    const [{ instructions, summary }] = await action.solana(chain, request);
    return { summary, keys: instructions[0].keys.map(({ pubkey, isSigner }) => [`${pubkey}`, isSigner]) };
  };

  const unreadable = {
    "is generic": (it) => it.type.fields.push({ name: "more", type: { generic: "T" } }),
    "has a COption": (it) => it.type.fields.push({ name: "more", type: { coption: "u8" } }),
    "holds itself": (it) => it.type.fields.push({ name: "next", type: { vec: { defined: { name: "Entry" } } } }),
    "may be padded": (it) => Object.assign(it, { serialization: "bytemuckunsafe", repr: { kind: "c" } }),
  };
  for (const [fault, change] of Object.entries(unreadable))
    it(`loses only what has a type that ${fault}, and says why`, async () => {
      const chain = solanaApp(({ Entry, Stamped }) => {
        change(Entry);
        Stamped.type.fields = [{ name: "entry", type: { defined: { name: "Entry" } } }];
      });
      expect(chain.modules.app.actions).to.have.keys("act", "chatter", "set-mood", "stamp");
      expect(chain.modules.app.reads).to.have.keys("scene");
      await refused(() => findAction(chain, "app/put"), "unsupported_on_chain", /left out of its app: put: entry: /);
      await refused(runRead(chain, "app/item", {}), "unsupported_on_chain", /left out of its app: Item: entry: /);
      const event = chain.program("app").decodeEventData(tagged("events", "Stamped", ...Array(99).fill(0)));
      expect(event.name).to.equal("UndecodedEvent");
    });

  it("has no event, account or call that is shorter than its lengths say", async () => {
    const list = [{ name: "all", type: { vec: "u64" } }];
    const program = solanaApp(({ Stamped, Item, chatter }) => {
      [Stamped.type.fields, Item.type.fields, chatter.args] = [list, list, list];
    }).program("app");
    const one = [7, 0, 0, 0, 0, 0, 0, 0];
    expect(program.decodeEventData(tagged("events", "Stamped", 1, 0, 0, 0, ...one)).fields).to.deep.equal({
      all: ["7"],
    });
    // Unchecked, the first gives a zero that nobody wrote, and the second takes all of the process's memory.
    for (const lying of [
      [2, 0, 0, 0, ...one],
      [255, 255, 255, 255, ...one],
    ]) {
      expect(program.decodeEventData(tagged("events", "Stamped", ...lying)).name).to.equal("UndecodedEvent");
      expect(program.decodeCall(tagged("instructions", "chatter", ...lying), [])).to.equal(undefined);
      const read = () => program.decodeAccount("Item", tagged("accounts", "Item", ...lying));
      await refused(read, "transaction_failed", /does not fit the IDL/);
    }
  });

  it("has an account derived from an argument that its handler marks as unused", async () => {
    const fields = { stage: 7, mood: "Calm" };
    const marked = solanaApp(({ set_mood }) => Object.assign(set_mood.args[0], { name: "_stage" }));
    expect(await keysOf(marked, "set-mood", fields)).to.deep.equal(await keysOf(solanaApp(), "set-mood", fields));
  });

  it("has an optional signer sign only where the request names the sender for it", async () => {
    const chain = solanaApp(({ chatter }) => chatter.accounts.push({ name: "boss", signer: true, optional: true }));
    const keys = async (accounts) => (await keysOf(chain, "chatter", { lines: 1, accounts })).keys;
    expect(await keys()).to.deep.equal([[SAMPLER, false]]);
    expect(await keys({ boss: "1".repeat(32) })).to.deep.equal([["1".repeat(32), true]]);
    await refused(keys({ boss: SAMPLER }), "invalid_request", /^accounts\.boss: must sign/);
  });

  it("has a summary that says which further accounts it may write to", async () => {
    const remainingAccounts = [{ address: SAMPLER, isWritable: true }];
    const { summary } = await keysOf(solanaApp(), "chatter", { lines: 1, remainingAccounts });
    expect(summary).to.include(`the writable account ${SAMPLER}`);
  });

  it("is given A negated where it takes a proof as groth16-solana does", () => {
    const parameters = new Parameters(
      [64, 128, 64].map((length, i) => [`proof${"ABC"[i]}`, { kind: "bytes", length }]),
      String,
    );
    const [x, y, ...rest] = proofWords(readProof(proof));
    const parts = [[x, COORDINATE_MODULUS - y], rest.slice(0, 4), rest.slice(4)].map((it) => toHex(toWords(it)));
    expect(parameters.values(z.object(parameters.shape()).parse({ proof }))).to.deep.equal(parts);
  });

  it("has no event that another program logged, or sent to it", () => {
    const chain = connect(
      { ...deployment, family: "solana", contracts: { app: SAMPLER }, apps: { app: { idl: idl() } } },
      async () => {},
    );
    const { discriminator } = idl().events.find(({ name }) => name === "Stamped");
    const data = (flag) => Buffer.from([...discriminator, ...Array(32).fill(0), flag]);
    const [other, logged] = ["1".repeat(32), (flag) => `Program data: ${data(flag).toString("base64")}`];
    const logs = [
      ...[`Program ${other} invoke [1]`, logged(0), `Program log: Program ${SAMPLER} invoke [2]`, logged(0)],
      ...[`Program ${SAMPLER} invoke [2]`, `Program ${other} invoke [3]`, logged(0), `Program ${other} success`],
      ...[logged(1), `Program ${SAMPLER} success`, logged(0), `Program ${other} success`],
    ];
    expect(loggedEvents(chain.programs, logs).map(({ fields }) => fields.hasWitness)).to.deep.equal([true]);
    expect(chain.program("app").decodeEvent(Buffer.concat([Buffer.from("e445a52e51cb9a1d", "hex"), data(1)]))).to.equal(
      undefined,
    );
  });
});
