import { expect } from "chai";
import * as fc from "fast-check";
import { commitMessage, rotationMessage, signAsValidator } from "../../sdk/state-root/messages.ts";
import { chains } from "../support/chains.ts";
import { MAX_LIFETIME, TrackModel } from "./model.ts";
import { newValidators } from "./tracks.ts";

const SEED = Number(process.env.SEED ?? 1);
const STEPS = Number(process.env.STEPS ?? 120);
/** The clock moves by these, and every deadline is half of one from a move, however long the run takes. */
const TICK = MAX_LIFETIME / 2;
const POOL = 5;

/** Mostly for the track as it is, by a quorum; now and then not. Signers and validators are places in the pool. */
function nextPaper(model, draws) {
  const pick = (list) => list[draws.pop() % list.length];
  const mostly = (usual, others) => (draws.pop() % 7 > 0 ? usual : pick(others));
  const quorum = model.validators.slice(-model.threshold);
  const outsider = [...Array(POOL).keys()].find((it) => !model.validators.includes(it));
  const signers = mostly(quorum, [model.validators, quorum.slice(1), [...quorum, quorum[0]], quorum.with(0, outsider)]);
  const deadline = model.now + TICK * pick([0.5, 0.5, 0.5, 1.5, 1.5, 1.5, -0.5, 2.5]);
  const term = { signers, deadline, epoch: mostly(model.epoch, [model.epoch + 1, Math.max(model.epoch - 1, 0)]) };
  if (draws.pop() % 3 > 0) {
    const sequence = mostly(model.roots.length, [model.roots.length + 1]);
    return { ...term, sequence, oldRoot: model.root, newRoot: pick([1n, 2n, 3n]), data: pick([0n, 9n]) };
  }
  // The same set, often: only the epoch then tells a vote before from one after.
  const validators = pick([model.validators, model.validators, [0, 1, 2], [1, 2, 3, 4], [4, 0]]);
  const majority = Math.floor(validators.length / 2) + 1;
  return { ...term, validators, threshold: mostly(majority, [majority - 1, validators.length, validators.length + 1]) };
}

for (const on of chains) {
  describe(`a seeded run of a track by validators on ${on.name}`, () => {
    before(on.openForRules);

    it(`agrees with a plain model of its epochs and deadlines, for ${STEPS} steps (SEED=${SEED})`, async function () {
      this.timeout(STEPS * 5000);
      const [wallet, pool] = [await on.actor(), newValidators(POOL)];
      const named = (places) => places.map((place) => pool.validators[place]);
      const model = new TrackModel(await on.now(), 7n, [0, 1, 2], 2);
      const opening = { root: model.root, validators: named(model.validators), threshold: model.threshold };
      const { trackId } = await on.client.send(wallet, "state-root/open", opening);

      function send({ signers, epoch, oldRoot, ...paper }) {
        const fields = { trackId, ...paper, ...(paper.validators && { validators: named(paper.validators) }) };
        const [action, message] = paper.validators
          ? ["state-root/rotate", rotationMessage(on.manifest, { ...fields, epoch: epoch + 1 })]
          : ["state-root/commit-signed", commitMessage(on.manifest, { ...fields, epoch, oldRoot })];
        const signatures = signers.map((place) => signAsValidator(pool.keys[place], message));
        return on.client.send(wallet, action, { ...fields, signatures });
      }

      /** What came of each: the one thing that was wrong with it, or that it was taken. */
      const seen = new Set();
      async function step(paper) {
        const [kind, faults] = [paper.validators ? "rotate" : "commit", model.attempt(paper)];
        const outcome = await send(paper).catch((error) => error);
        if (faults.length <= 1) seen.add(`${kind} ${faults[0]?.cause ?? "taken"}`);
        const codes = faults.map(({ code }) => code);
        if (codes.length > 0) return expect(outcome.code, `${kind}: ${outcome.message}`).to.be.oneOf(codes);
        if (outcome instanceof Error) throw outcome;
        expect(await on.client.read("state-root/track", { trackId })).to.deep.include({
          root: `${model.root}`,
          sequence: model.roots.length - 1,
          epoch: model.epoch,
          validators: named(model.validators),
          threshold: model.threshold,
        });
      }

      // Whatever is signed is kept, and may be sent late, or again.
      const papers = [];
      const draws = fc.array(fc.noBias(fc.nat()), { minLength: 24, maxLength: 24 });
      for (const drawn of await fc.sample(draws, { seed: SEED, numRuns: STEPS })) {
        const move = drawn.pop() % 10;
        if (move === 0) {
          model.now += TICK;
          await on.advanceTime(TICK);
        } else if (move < 4 && papers.length > 0)
          await step(papers.at(-1 - (drawn.pop() % Math.min(papers.length, 3))));
        else {
          papers.push(nextPaper(model, drawn));
          if (move > 4) await step(papers.at(-1));
        }
      }
      // A run that only ever fails would agree with anything.
      for (const kind of ["commit", "rotate"])
        expect([...seen]).to.include.members(["taken", "epoch", "expired"].map((cause) => `${kind} ${cause}`));
      expect([...seen]).to.have.length.of.at.least(11);

      for (const [sequence, root] of model.roots.entries())
        expect(await on.client.read("state-root/root", { trackId, sequence })).to.include({ root: `${root}` });
    });
  });
}
