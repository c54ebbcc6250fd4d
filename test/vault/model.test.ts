import { expect } from "chai";
import * as fc from "fast-check";
import { toHex } from "../../sdk/crypto/bytes.ts";
import { chains } from "../support/chains.ts";
import { Vaults } from "../support/vaults.ts";
import { VaultModel } from "./model.ts";

const SEED = Number(process.env.SEED ?? 1);
const STEPS = Number(process.env.STEPS ?? 200);

/** The clock jumps by ticks and every deadline lies between two, so the seconds that the run takes change nothing. */
const TICK = 100_000;

/** Mostly about what exists, so that actions succeed; now and then with one part changed, so that they fail. */
function nextAction(model, users, tokens, draws) {
  const pick = (list) => list[draws.pop() % list.length];
  const mostly = (usual, others) => (draws.pop() % 16 > 0 && usual) || pick(others);
  const some = (map) => pick([...map.values()]) ?? {};
  const time = () => model.now + TICK * pick([-0.5, 0.5, 0.5, 0.5, 1.5, 1.5, 3.5]);
  const about = (it, role) => {
    const [owner, token] = [mostly(it.owner, users), mostly(it.token, tokens)];
    const amount = mostly(pick([it.amount, 1 + (draws.pop() % 60)]), [500, 5000]);
    return { owner, token, amount, actor: mostly(it[role], users), lockId: mostly(it.lockId, LOCK_IDS) };
  };
  const spend = (action, session) => {
    const { owner, token, amount, actor } = about(session, "sessionKey");
    return [
      action,
      session.owner ? actor : owner,
      { owner, token, amount, to: mostly(pick(session.recipients ?? []), users) },
    ];
  };
  const operate = (action, it, more) => {
    const { actor, ...fields } = about(it, "operator");
    return [action, actor, { ...fields, ...more }];
  };
  const end = (action, it, more) => {
    const { owner, token, actor: operator, lockId } = about(it, "operator");
    return [action, owner, { token, operator, ...(more && { lockId }) }];
  };
  const limit = () => 40 + (draws.pop() % 300);
  const isUsable = (it) => it.limit > 0 && model.balance(it.owner, it.token).total > 0;
  const approve = () => [
    "approve-operator",
    pick(users),
    { token: pick(tokens), operator: pick(users), limit: limit(), maxLockSeconds: 2 * TICK },
  ];
  const lock = () => {
    const approval = pick([...model.approvals.values()].filter(isUsable));
    return approval ? operate("lock", approval, { deadline: time() }) : approve();
  };
  const bySession = () => spend(pick(["withdraw", "transfer"]), some(model.sessions));
  return pick([
    () => ["deposit", pick(users), { token: pick(tokens), amount: limit() }],
    () => ["deposit", pick(users), { token: pick(tokens), amount: limit() }],
    () => spend("withdraw", {}),
    () => spend("transfer", {}),
    bySession,
    bySession,
    approve,
    () => end("revoke-operator", some(model.approvals)),
    lock,
    lock,
    lock,
    lock,
    () => operate("unlock", some(model.locks)),
    () => operate("unlock", some(model.locks)),
    () => operate("settle", some(model.locks), { to: pick(users) }),
    () => operate("settle", some(model.locks), { to: pick(users) }),
    () => end("release", some(model.locks), true),
    () => {
      const actions = pick([["withdraw"], ["transfer"], ["withdraw", "transfer"], ["withdraw", "transfer"]]);
      const terms = { limit: limit(), expiresAt: time(), actions, recipients: [pick(users), pick(users)] };
      return ["grant-session", pick(users), { token: pick(tokens), sessionKey: pick(users), ...terms }];
    },
    () =>
      pick([
        () => ["wait"],
        () =>
          ((it) => ["revoke-session", it.owner, { sessionKey: it.actor }])(about(some(model.sessions), "sessionKey")),
      ])(),
  ])();
}

const LOCK_IDS = [1, 2, 3].map((byte) => toHex(new Uint8Array(32).fill(byte)));

for (const on of chains) {
  describe(`a seeded run of the vault on ${on.name}`, () => {
    before(on.open);

    it(`agrees with a plain model and with the index at each of ${STEPS} steps (SEED=${SEED})`, async function () {
      this.timeout(STEPS * 3000);
      const wallets = [await on.actor(), await on.actor(), await on.actor(), await on.actor()];
      const [users, tokens] = [wallets, on.manifest.tokens].map((list) => list.map(({ address }) => address));
      const model = new VaultModel(await on.now());
      const send = async (action, from, fields) =>
        (await on.client.send(wallets[users.indexOf(from)], `vault/${action}`, fields)).transactions.at(-1);
      const read = async (name, owner) => (await on.client.read(`vault/${name}`, { owner, limit: 500 })).items;
      const totals = async () => {
        const tvl = await read("tvl");
        const held = await Promise.all(tokens.map((token) => new Vaults(on, token).held(wallets)));
        return tokens.map((token, i) => [held[i], BigInt(tvl.find((it) => it.token === token)?.total ?? 0)]);
      };
      // Other tests have left funds in the same contract.
      const opening = await send("deposit", users[0], { token: tokens[0], amount: 1 });
      await on.client.confirm(opening.hash);
      model.attempt("deposit", users[0], { token: tokens[0], amount: 1 });
      const owed = (token) => BigInt(users.reduce((sum, owner) => sum + model.balance(owner, token).total, 0));
      const ofOthers = async () => (await totals()).map((pair, i) => pair.map((total) => total - owed(tokens[i])));
      const others = await ofOthers();

      async function compare(owner) {
        const [indexed, history, locks] = await Promise.all(
          ["balances", "transactions", "locks"].map((it) => read(it, owner)),
        );
        for (const token of tokens) {
          const [{ total, entries }, locked] = [model.balance(owner, token), model.locked(owner, token)];
          const expected = { token, total: `${total}`, locked: `${locked}`, available: `${total - locked}` };
          const ofToken = (list) => list.filter((it) => it.token === token);
          expect(await on.client.read("vault/balance", { owner, token }), "the chain").to.deep.equal(expected);
          expect(ofToken(indexed), "the index").to.deep.equal(entries > 0 ? [expected] : []);
          expect(ofToken(history), "the history").to.have.length(entries);
          expect(
            ofToken(locks).reduce((sum, { amount }) => sum + Number(amount), 0),
            "the locks",
          ).to.equal(locked);
        }
      }

      const [succeeded, refusals] = [new Set(), new Set()];
      const draws = fc.array(fc.noBias(fc.nat()), { minLength: 24, maxLength: 24 });
      for (const [step, drawn] of (await fc.sample(draws, { seed: SEED, numRuns: STEPS })).entries()) {
        const [action, from, fields] = nextAction(model, users, tokens, drawn);
        if (action === "wait") {
          model.now += TICK;
          await on.advanceTime(TICK);
          continue;
        }
        const [reasons, label] = [
          model.attempt(action, from, fields),
          `step ${step}: ${action} ${JSON.stringify(fields)}`,
        ];
        const token = action === "deposit" && fields.token === tokens[1] ? { token: "native" } : {};
        const outcome = await send(action, from, { ...fields, ...token }).catch((error) => error);
        if (reasons.length > 0) {
          expect(outcome.code, label).to.be.oneOf(reasons);
          refusals.add(outcome.code);
          continue;
        }
        expect(outcome.hash, `${label}: ${outcome.message}`).to.be.a("string");
        succeeded.add(action);
        await on.client.confirm(outcome.hash);
        await Promise.all(users.map(compare));
        expect(await ofOthers(), `${label}: the tokens held, and the index's total`).to.deep.equal(others);
      }
      // A run that only ever fails would agree with anything.
      expect([...succeeded]).to.have.length(11);
      expect([...refusals]).to.have.length.of.at.least(10);
    });
  });
}
