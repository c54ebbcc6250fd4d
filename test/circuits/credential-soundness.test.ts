import { expect } from "chai";
import { poseidon2 } from "poseidon-lite/poseidon2";
import { poseidon4 } from "poseidon-lite/poseidon4";
import { packagePath } from "../../host/paths.ts";
import { nameHash } from "../../sdk/credential/claims.ts";
import { credentialHash, openCredential } from "../../sdk/credential/credential.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { querySignals } from "../../sdk/credential/query.ts";
import { RevocationTree } from "../../sdk/credential/revocation.ts";
import { disclosedWord, encodeValue } from "../../sdk/credential/values.ts";
import { credentialSignals } from "../../sdk/credential/witness.ts";
import { domainTag } from "../../sdk/crypto/field.ts";
import { compileCircuit } from "../../toolchain/circuits/compile.ts";
import { ADULT, disclosing, holdingFrom, TYPE } from "../credential/office.ts";
import { forgeOf, reduce } from "./forge.ts";

const [FROM, UNTIL, SERIAL] = [1000, 2000, 500n];
const issuerKey = new CredentialKey();
const { key, credential } = holdingFrom(issuerKey, { validFrom: FROM, validUntil: UNTIL, serial: `${SERIAL}` });
const held = openCredential(credential);
const CONDITIONS = [
  ...disclosing("address.country"),
  ADULT,
  { claim: "languages.1", op: "in", values: ["de", "en"] },
  { claim: "address", op: "exists" },
];

/** An honest input, but for what is given. */
function inputOf({
  conditions = CONDITIONS,
  scope = "vote",
  type = TYPE,
  revoked = [SERIAL - 1n, SERIAL + 1n],
  gapOf = SERIAL,
  ...more
} = {}) {
  const [query, tree] = [{ type, conditions, scope: scope || undefined }, new RevocationTree(revoked)];
  const setting = { asked: querySignals(query, Buffer.from("asker")), revocationRoot: tree.root, binding: 7n };
  return credentialSignals({ held, key, query, provedAt: 1500, ...more }, { ...setting, ...tree.gapOf(gapOf) });
}

/** Signed by the issuer, though no credential could hold it. */
function signedWith(changes, more) {
  const facts = { ...held.facts, ...changes };
  return inputOf({ held: { ...held, facts, signature: issuerKey.signForCircuit(credentialHash(facts)) }, ...more });
}

describe("the credential circuit's constraints, against forged witnesses", () => {
  const HONEST = inputOf();
  let forge;
  const broken = async (input) => forge.broken(await forge.witness(input));
  /** Exactly one constraint stands in the way, so the forgery would pass without that guard. */
  const stoppedByOne = async (input, label) => expect(await broken(input), label).to.equal(1);
  const stopped = async (input, label) => expect(await broken(input), label).to.be.above(0);
  before(async () => {
    forge = await forgeOf(await compileCircuit(packagePath("circuits/credential.circom")));
  });

  it("are at most 32,000, and hold at each end of a credential's life, with no conditions and with nothing revoked", async () => {
    expect(forge.constraints).to.be.at.most(32_000);
    for (const changes of [{ provedAt: FROM }, { provedAt: UNTIL, conditions: [], scope: "", revoked: [] }])
      expect(await broken(inputOf(changes))).to.equal(0);
  });

  it("refuse a stolen credential, another issuer's key, another type and a forged signature", async () => {
    await stopped(inputOf({ key: new CredentialKey() }), "stolen");
    await stopped(inputOf({ held: { ...held, keyId: new CredentialKey().registration.keyId } }), "key");
    await stopped(inputOf({ type: "OtherCredential" }), "type");
    await stopped({ ...HONEST, signature: key.signForCircuit(credentialHash(held.facts)) }, "signature");
  });

  it("refuse a second before a credential's life, and a second after it", async () => {
    await stoppedByOne(inputOf({ provedAt: FROM - 1 }));
    await stoppedByOne(inputOf({ provedAt: UNTIL + 1 }));
    await stopped(signedWith({ validFrom: reduce(-1n) }));
    await stopped({ ...HONEST, signer: HONEST.signer + 2n ** 200n });
  });

  it("refuse a revoked serial: with the run below it, the run above it, a run that is not in the tree, or an empty leaf", async () => {
    const revoked = [SERIAL];
    await stoppedByOne(inputOf({ revoked, gapOf: SERIAL - 1n }), "below");
    await stoppedByOne(inputOf({ revoked, gapOf: SERIAL + 1n }), "above");
    const invented = { ...inputOf({ revoked, gapOf: 0n }), gap: [SERIAL, SERIAL] };
    await stoppedByOne(invented, "invented");
    await stoppedByOne({ ...invented, gapIndex: 2 }, "empty");
    await stopped({ ...HONEST, gapIndex: HONEST.gapIndex + 2 ** 20 }, "an index beyond the tree");
  });

  it("refuse a condition that is not met, a value that was not signed, and another claim's value", async () => {
    const rich = { conditions: [{ claim: "score", op: "gt", value: 0 }] };
    const unmet = inputOf(rich);
    await stoppedByOne(unmet, "unmet");
    await stoppedByOne({ ...unmet, claimValues: unmet.claimValues.with(0, encodeValue(1).value) }, "invented");
    const { claimKinds, claimValues, claimIndexes, claimSiblings } = inputOf({
      conditions: disclosing("languages.length"),
    });
    await stoppedByOne({ ...unmet, claimKinds, claimValues, claimIndexes, claimSiblings }, "another's");
    await stoppedByOne(inputOf({ conditions: [{ claim: "passport", op: "exists" }] }), "absent");
    await stoppedByOne(
      inputOf({ conditions: [{ claim: "name", op: "not-in", values: ["Bob", "Alice"] }] }),
      "in the set",
    );
    await stoppedByOne(inputOf({ conditions: [{ claim: "name", op: "ne", value: 5 }] }), "of another kind");
  });

  it("refuse an easier request than the one that is asked", async () => {
    for (const easier of [
      { conditions: CONDITIONS.slice(0, 3) },
      { scope: "" },
      { conditions: CONDITIONS.with(1, { ...ADULT, op: "lte" }) },
    ])
      await stoppedByOne({ ...inputOf(easier), request: HONEST.request });
    await stoppedByOne(
      { ...HONEST, values: HONEST.values.with(2, HONEST.values[2].with(29, 5n)) },
      "the last of a set",
    );
  });

  it("refuse a false disclosure, a withheld one, one that was not asked for, and any other nullifier", async () => {
    const spain = disclosedWord(encodeValue("ES"));
    for (const [i, word] of [
      [0, spain],
      [0, 0n],
      [1, spain],
    ])
      await stoppedByOne({ ...HONEST, disclosed: HONEST.disclosed.with(i, word) });
    for (const nullifier of [0n, HONEST.nullifier + 1n]) await stoppedByOne({ ...HONEST, nullifier });
    await stoppedByOne({ ...inputOf({ scope: "" }), nullifier: HONEST.nullifier });
  });

  it("refuse a signed value so large that it would be disclosed as another kind, or compared past 64 bits", async () => {
    for (const [condition, kind, value] of [
      [{ op: "disclose" }, 1n, 2n ** 248n + 5n],
      [{ op: "gte", value: 0 }, 2n, 2n ** 64n + 5n],
    ]) {
      const leaf = poseidon4([domainTag("proofrail/claim/v1"), nameHash("path", "x"), kind, value]);
      const claimsRoot = Array(7)
        .fill(0n)
        .reduce((node) => poseidon2([node, 0n]), leaf);
      const tree = {
        leaves: new Map([["x", { kind: kind === 1n ? "text" : "integer", value }]]),
        placeOf: () => ({ index: 0, siblings: Array(7).fill(0n) }),
      };
      const facts = { ...held.facts, claimsRoot };
      const forged = { ...held, tree, facts, signature: issuerKey.signForCircuit(credentialHash(facts)) };
      const input = inputOf({ held: forged, conditions: [{ claim: "x", ...condition }] });
      await stopped(
        condition.op === "disclose" ? { ...input, disclosed: [kind * 2n ** 248n + value, 0n, 0n, 0n] } : input,
      );
    }
  });

  it("give one nullifier for a credential in a scope, and show nothing else that links two proofs", () => {
    expect(inputOf({ conditions: [], provedAt: 1600, revoked: [] }).nullifier).to.equal(HONEST.nullifier);
    const another = holdingFrom(issuerKey, { validFrom: FROM });
    const others = [
      inputOf({ scope: "other" }),
      inputOf({ held: openCredential(another.credential), key: another.key }),
    ];
    expect(new Set([HONEST, ...others].map(({ nullifier }) => nullifier)).size).to.equal(3);

    const publicOf = ({ request, revocationRoot, signer, binding, nullifier, disclosed }) => [
      request,
      revocationRoot,
      signer,
      binding,
      nullifier,
      disclosed,
    ];
    const theirs = inputOf({ scope: "", held: openCredential(another.credential), key: another.key });
    expect(publicOf(theirs)).to.deep.equal(publicOf(inputOf({ scope: "" })));
  });

  it("leave no public input free, and no other wire but the inverse in a test of zero that finds zero", async () => {
    // circomlib's signature has two such tests, and each condition one, which finds zero when the claim is in its values.
    const free = (conditions) => forge.witness(inputOf({ conditions })).then(forge.freeWireNumbers);
    const outside = Array(4).fill({ claim: "name", op: "ne", value: "Bob" });
    const wires = await free(outside);
    expect(wires).to.have.length(2);
    expect(Math.min(...wires)).to.be.above(9);
    expect(await free(outside.with(0, { claim: "name", op: "eq", value: "Alice" }))).to.have.length(3);
  });
});
