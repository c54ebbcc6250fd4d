import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { Bureau, VALID_SECONDS } from "../../examples/credit/bureau.ts";
import { signApplication, signEvent } from "../../examples/credit/events.ts";
import { scoreOf } from "../../examples/credit/score.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { scratchDir } from "../support/cli.ts";

const repayments = (count, isOnTime) => Array(count).fill({ kind: "repayment", isOnTime });

describe("the credit example", () => {
  it("scores as its README says", () => {
    const usage = (lender, at, used) => ({ kind: "usage", lender, at, used, limit: 100 });
    const debt = (at, overdue) => ({ kind: "debt", lender: "a", at, overdue });
    for (const [events, score] of [
      [repayments(3, true), 675],
      [[...repayments(40, true), ...repayments(1, false)], 810],
      [[{ kind: "liquidation" }], 480],
      [[usage("a", 2, 50), usage("a", 1, 100), usage("b", 1, 70)], 570],
      [[usage("a", 1, 30), debt(1, 1001)], 598],
      [[debt(1, 10 ** 9)], 450],
      [[debt(2, 0), debt(1, 10 ** 9)], 600],
      [repayments(20, false), 300],
    ])
      expect(scoreOf(events), JSON.stringify(events)).to.equal(score);
  });

  describe("its bureau", () => {
    const [key, lender, alice] = [1, 2, 3].map(() => new CredentialKey());
    const registries = [{ network: "evm-local", issuer: `0x${"11".repeat(20)}` }];
    const event = (changes, signer = lender, bureau = key.did) => {
      const about = { formatVersion: 1, eventId: "1", borrower: alice.did, at: 1000 };
      return signEvent(signer, bureau, { ...about, kind: "repayment", isOnTime: true, ...changes });
    };
    let journal;
    const open = () => new Bureau({ key, registries, lenders: [lender.did], journal });
    const scoreAt = (bureau) => bureau.issue(signApplication(alice, key.did), 5000).credentialSubject.score;
    beforeEach(() => {
      journal = join(scratchDir(), "events");
    });

    it("counts an event once, through a crash and a restart too", () => {
      const first = open();
      expect([first.post(event()), first.post(event())]).to.deep.equal([true, false]);
      expect(() => first.post(event({ isOnTime: false }))).to.throw("another event with this id");
      appendFileSync(journal, '{"formatVersion":1,"eve');
      const second = open();
      expect([second.post(event()), second.post(event({ eventId: "2" }))]).to.deep.equal([false, true]);
      expect(scoreAt(open())).to.equal(650);
    });

    it("takes only what one of its lenders signed for it", () => {
      for (const [signed, message] of [
        [event({}, alice), "not one of the lenders"],
        [{ ...event({ isOnTime: false }), isOnTime: true }, "signature does not hold"],
        [event({}, lender, alice.did), "another bureau"],
        [event({ at: 2 ** 40 }), "has not come"],
      ])
        expect(() => open().post(signed)).to.throw(message);
      expect(() => scoreAt(open())).to.throw("no lender has reported");
    });

    it("issues a short-lived credential, and only to the borrower's own key", () => {
      const [bureau, thief] = [open(), new CredentialKey()];
      bureau.post(event());
      const application = signApplication(alice, key.did);
      const { validUntil } = bureau.issue(application, 5000);
      for (const it of [bureau, open()]) expect(() => it.issue(application, 5000)).to.throw("has been answered");
      expect(Date.parse(validUntil) / 1000).to.equal(5000 + VALID_SECONDS);
      const swapped = { ...signApplication(alice, key.did), holderKey: thief.holder.holderKey };
      expect(() => bureau.issue(swapped, 5000)).to.throw("signature does not hold");
      expect(() => bureau.issue(signApplication(thief, key.did), 5000)).to.throw("no lender has reported");
    });
  });
});
