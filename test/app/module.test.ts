import { expect } from "chai";
import { Interface } from "ethers";
import { z } from "zod";
import { appModule } from "../../sdk/app/module.ts";
import { connect } from "../../sdk/chains/connect.ts";
import { explain } from "../../sdk/chains/evm/explain.ts";
import { RpcError } from "../../sdk/chains/rpc.ts";
import { anyAddress } from "../../sdk/modules/module.ts";
import { offeredBy } from "../../sdk/modules/offered.ts";
import { SAMPLER } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { artifact, idl } from "./sampler.ts";

const abiOf = (...lines) => JSON.parse(new Interface(lines).formatJson());
const fieldsOf = (action) => Object.keys(action.input(anyAddress));
const deployment = { name: "test", chainId: "1", tokens: [] };

describe("an app's names", () => {
  it("gives each function a name of its own, that is one part of a path", () => {
    const abi = abiOf(
      "function go()",
      "function go(uint256[] a, (bool x, bool y)[2] b)",
      "function $_odd_()",
      "function odd()",
      "function KEY_ID() view returns (uint256)",
    );
    const { actions, reads } = appModule("app", { abi });
    expect(Object.keys(actions)).to.have.members([
      "go",
      "go-uint256-array-tuple-array2",
      ...["$_odd_()", "odd()"].map((it) => `odd-${new Interface(abi).getFunction(it).selector.slice(2)}`),
    ]);
    expect(Object.keys(reads)).to.deep.equal(["key-id"]);
  });

  it("renames a parameter that has no name, or one of a request's own", () => {
    const abi = abiOf("function f(bool, bool from, bool from_, bool network, bool toString, bool value) payable");
    expect(fieldsOf(appModule("app", { abi }).actions.f)).to.deep.equal([
      "arg0",
      "from_",
      "from__",
      "network_",
      "toString_",
      "value_",
      "value",
    ]);
  });

  it("describes an action that two chains have with the fields of both", () => {
    const { actions } = offeredBy([{ apps: { app: { abi: artifact().abi } } }, { apps: { app: { idl: idl() } } }]);
    const { properties, required } = z.toJSONSchema(z.object(actions.get("app/act").input(anyAddress)), {
      io: "input",
    });
    expect(properties).to.include.keys("value", "accounts");
    expect(required).to.deep.equal(["stage", "nullifier", "proof", "note"]);
  });

  it("reads an error that a module of ours has too as the called contract's", () => {
    const [vault, app] = [`0x${"11".repeat(20)}`, `0x${"22".repeat(20)}`];
    const abi = abiOf("error ReentrancyGuardReentrantCall()", "error NotOwner()");
    const chain = connect(
      { ...deployment, family: "evm", contracts: { vault, app }, apps: { app: { abi } } },
      async () => {},
    );
    const error = new RpcError({
      code: 3,
      message: "reverted",
      data: new Interface(abi).encodeErrorResult("ReentrancyGuardReentrantCall"),
    });
    expect([app, vault].map((to) => explain(chain, error, to).code)).to.deep.equal([
      "reentrancy_guard_reentrant_call",
      "transaction_failed",
    ]);
  });
});

describe("an app's description", () => {
  const onEvm = (more) => () => appModule("app", { abi: artifact().abi, ...more });
  const onSolana =
    (more, change = () => {}) =>
    () => {
      const changed = idl();
      change(
        changed,
        changed.instructions.find(({ name }) => name === "act"),
      );
      appModule("app", { idl: changed, ...more });
    };
  const mistakes = {
    "a module's name": [() => appModule("vault", { abi: [] }), /^name: "vault" is taken/],
    "a route's name": [() => appModule("events", { abi: [] }), /^name: "events" is taken/],
    "a name that is no part of a path": [() => appModule("a/{b}", { abi: [] }), /^name: must be/],
    "markup for a function's name": [
      onEvm({ abi: [{ type: "function", name: "<b>", inputs: [] }] }),
      /^abi: "<b>": .* not a name/,
    ],
    "an unknown type": [onEvm({ abi: [{ type: "function", name: "f", inputs: [{ type: "fixed" }] }] }), /^abi: "f": /],
    "a sponsored function that is not there": [
      onEvm({ sponsor: { setMood: {} } }),
      /^sponsor: "setMood" is not an action; .*set-mood/,
    ],
    "a sponsored view": [onEvm({ sponsor: { item: {} } }), /^sponsor: "item" is a read/],
    "a `once` field that is not there": [
      onEvm({ sponsor: { act: { once: ["nulifier"] } } }),
      /^sponsor\.act: once: there is no field "nulifier"; there are stage, nullifier, note$/,
    ],
    "a proof as a `once` field": [
      onEvm({ sponsor: { act: { once: ["proof"] } } }),
      /^sponsor\.act: once: "proof" is a proof/,
    ],
    "a proof's point as a `once` field": [onEvm({ sponsor: { "act-in-parts": { once: ["a"] } } }), /"a" is a proof/],
    "a sponsored instruction that its owner must sign": [
      onSolana({ sponsor: { put: {} } }),
      /^sponsor\.put: owner must sign it/,
    ],
    "a payer that is no signer": [
      onSolana({ sponsor: { act: { payer: "scene" } } }),
      /^sponsor\.act: payer: "scene" is not a signer/,
    ],
    "an account that is not there": [
      onSolana({ accounts: { sceen: SAMPLER } }),
      /^accounts: there is no account "sceen"/,
    ],
    "markup for an argument's name": [
      onSolana({}, (_, act) => Object.assign(act.args[0], { name: "a'; --" })),
      /^idl: act: .* not a name/,
    ],
    "a sponsored instruction that has a generic type": [
      onSolana({ sponsor: { act: {} } }, (_, act) => Object.assign(act.args[0], { type: { generic: "T" } })),
      /^sponsor: "act" is left out: act: stage: the type .* is not supported/,
    ],
  };
  for (const [mistake, [attempt, message]] of Object.entries(mistakes))
    it(`is refused with ${mistake}`, () => refused(attempt, "invalid_config", message));

  it("tells two sponsored requests apart by all but their proofs, unless `once` says otherwise", () => {
    const abi = abiOf("function f(uint256 group, (uint256 nullifier, uint256 message, uint256[8] points) signal)");
    const [plain, narrow] = [undefined, ["signal.nullifier"]].map(
      (once) => appModule("app", { abi, sponsor: { f: { once } } }).actions.f.sponsorable.effect,
    );
    const request = (group, nullifier, point) => ({
      group,
      signal: { nullifier, message: 0n, points: Array(8).fill(point) },
    });
    expect(plain(request(1n, 2n, 3n))).to.equal(plain(request(1n, 2n, 4n)));
    expect(plain(request(1n, 2n, 3n))).not.to.equal(plain(request(5n, 2n, 3n)));
    expect(narrow(request(1n, 2n, 3n))).to.equal(narrow(request(5n, 2n, 3n)));
    expect(narrow(request(1n, 2n, 3n))).not.to.equal(narrow(request(1n, 6n, 3n)));
  });

  it("leaves out of that a proof in a list, and its points among a struct's other members", () => {
    const abi = abiOf(
      "function f((uint256 id, uint256[2] a, uint256[2][2] b, uint256[2] c)[] votes, uint256[8][] more)",
    );
    const { effect } = appModule("app", { abi, sponsor: { f: {} } }).actions.f.sponsorable;
    const of = (id, x) =>
      effect({
        votes: [
          {
            id,
            a: [x, x],
            b: [
              [x, x],
              [x, x],
            ],
            c: [x, x],
          },
        ],
        more: [Array(8).fill(x)],
      });
    expect(of(1n, 2n)).to.equal(of(1n, 3n));
    expect(of(1n, 2n)).not.to.equal(of(4n, 2n));
  });

  it("counts in that, on Solana, only the accounts that a request must name", () => {
    const changed = idl();
    changed.instructions.find(({ name }) => name === "act").accounts.push({ name: "recipient" });
    const [plain, narrow] = [undefined, ["accounts.recipient"]].map(
      (once) => appModule("app", { idl: changed, sponsor: { act: { once } } }).actions.act.sponsorable.effect,
    );
    const request = (accounts, more) => ({ stage: 1n, nullifier: 2n, note: "", accounts, ...more });
    const first = request({ recipient: "A" });
    expect(plain(request({ recipient: "A", scene: "S" }, { remainingAccounts: [{ address: "R" }] }))).to.equal(
      plain(first),
    );
    expect(narrow({ ...first, nullifier: 3n })).to.equal(narrow(first));
    for (const effect of [plain, narrow]) expect(effect(request({ recipient: "B" }))).not.to.equal(effect(first));
  });
});
