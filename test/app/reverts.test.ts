import { randomUUID } from "node:crypto";
import { expect } from "chai";
import { sweepJobs } from "../../relayer/jobs/service.ts";
import { Changes } from "../../relayer/sender/book.ts";
import { verdictOf } from "../../relayer/sender/driver.ts";
import { judgeRisks, noteLosses, termsOf } from "../../relayer/sender/reverts.ts";
import { paidStep } from "../../relayer/sender/solana/build.ts";
import { appModule } from "../../sdk/app/module.ts";
import { failure } from "../../sdk/errors.ts";
import { testDatabase } from "../support/database.ts";
import { refused } from "../support/refusal.ts";
import { settings } from "../support/relayer.ts";
import { idl } from "./sampler.ts";

const deployment = { name: "test", contracts: { app: "0x1" }, apps: { app: { sponsor: { act: {} } } } };
const risk = { app: "app", action: "app/act", terms: termsOf(deployment, "app/act"), amount: "10" };

describe("what an app's reverts may cost", () => {
  let database;
  before(async () => {
    database = await testDatabase();
  });
  afterEach(() => database.query("truncate jobs, sends, spending, fee_keys"));
  const budgets = async () => (await database.query("select budget from spending", [])).map(({ budget }) => budget);

  /** A job that a fee key has taken, of a party of its own. */
  async function taken(feeKey, status, party = randomUUID()) {
    const job = randomUUID();
    await database.query(
      `insert into jobs (id, name, queue, network, caller, status, fingerprint, budgets, charged, party)
       values ($1, 'app/act', 'relay/test', 'test', 'anonymous', $2, '', '{}', 0, $3)`,
      [job, status, party],
    );
    const text = "insert into sends (job, network, fee_key, state) values ($1, 'test', $2, $3::text::json) returning *";
    return (await database.query(text, [job, feeKey, JSON.stringify({ risk })]))[0];
  }

  it("is shared with what another relayer's fee key has in flight", async () => {
    await database.query("insert into fee_keys values ('test', 'other', '', 1, now() + interval '1 hour')", []);
    const sends = [];
    for (let i = 0; i < 6; i++) {
      await taken("other", "running");
      sends.push(await taken("own", "queued"));
    }
    // Of 100, the other key has 60 in flight, and may take half of the rest at this moment.
    const verdicts = await judgeRisks(database, deployment, "own", { revertBudget: 100n, feeKeys: ["own"] }, sends);
    expect(verdicts).to.deep.equal([true, true, false, false, false, false]);
  });

  it("counts a revert once, also where a reorg has turned a success into it", async () => {
    const [send, changes] = [{ ...(await taken("own", "succeeded", null)), block: 7 }, new Changes()];
    changes.noteRevert({ ...changes.noteRevert(send, 5n), block: null }, 5n);
    await noteLosses(database, changes.losses);
    const rows = await database.query("select budget, spent::text from spending", []);
    expect(rows).to.deep.equal([{ budget: "reverts app", spent: "5" }]);
  });

  it("keeps a party's loss, which tells whose transaction it was, only for its day", async () => {
    const lose = async (party) =>
      noteLosses(database, [{ job: (await taken("own", "running", party)).job, app: "app", amount: 5n }]);
    await lose("early");
    await database.query("update spending set day = day - 1", []);
    await lose("late");
    await database.query("update spending set day = day + 1 where budget like '% late'", []);
    await sweepJobs({ database, config: settings() });
    expect(await budgets()).to.have.members(["reverts app", "reverts app", "reverts app late"]);
  });
});

describe("an app's job at a fee key", () => {
  const minuteOld = (state) => ({ state, createdAt: new Date(Date.now() - 60_000) });

  it("does not keep its place for minutes by making its simulation unclear", () => {
    const unclear = failure("transaction_rejected", "invalid opcode: INVALID");
    expect([{ risk }, {}].map((it) => verdictOf(unclear, minuteOld(it))?.code)).to.deep.equal([
      unclear.code,
      undefined,
    ]);
  });

  it("fails, and does not stop the key, if it cannot be built from what the chain holds", () => {
    expect(verdictOf(new TypeError("Invalid public key input"), minuteOld({ risk })).code).to.equal(
      "transaction_failed",
    );
  });

  it("is not built with the fee key as its signer once it is off the list", () =>
    refused(paidStep(undefined, appModule("app", { idl: idl() }).actions.act, {}, ["key"]), "sponsoring_disabled"));
});
