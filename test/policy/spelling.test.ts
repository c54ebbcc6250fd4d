import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { policyHashOf, readPolicy } from "../../sdk/policy/validate.ts";
import { readValues } from "../../sdk/policy/values.ts";
import { compilePolicy, policyIn, readPolicyFile } from "../../toolchain/policy/compile.ts";
import { scratchDir } from "../support/cli.ts";
import { accented, cmp, DECOMPOSED_HASH, lit, policyWith, ref } from "./policies.ts";

const hashOf = (json) => policyHashOf(readPolicy(json));

describe("a policy with accents", () => {
  it("has one hash however they are written, and takes an input either way", () => {
    expect(hashOf(accented("NFD")))
      .to.equal(hashOf(accented("NFC")))
      .and.not.equal(DECOMPOSED_HASH);
    for (const form of ["NFC", "NFD"])
      expect(readValues(readPolicy(accented("NFD")), { city: "Zürich".normalize(form) }).get("city")).to.equal(1n);
  });

  it("keeps the hash that it was compiled with, in its folder", () => {
    const folder = scratchDir();
    const path = join(folder, "policy.json");
    writeFileSync(path, JSON.stringify(accented("NFD")));
    expect(readPolicyFile(path, hashOf)).to.equal(hashOf(accented("NFC")));
    writeFileSync(join(folder, "policy.circom"), "");
    expect([policyHashOf(policyIn(folder)), readPolicyFile(path, hashOf)]).to.deep.equal(
      Array(2).fill(DECOMPOSED_HASH),
    );
  });

  it("keeps its hash and its key when its source is compiled into that folder again", async () => {
    const [folder, source] = [scratchDir(), accented("NFD")];
    const marked = { ...source, metadata: { ...source.metadata, keepsSpelling: true } };
    const { keyId } = (await compilePolicy(marked, folder)).manifest;
    // As release 0.1.0 left it.
    writeFileSync(join(folder, "policy.json"), JSON.stringify(source));
    const { policy, manifest } = await compilePolicy(source, folder, { force: true });
    expect([policyHashOf(policy), manifest.keyId]).to.deep.equal([DECOMPOSED_HASH, keyId]);
    expect(hashOf(JSON.parse(readFileSync(join(folder, "policy.json"), "utf8")))).to.equal(DECOMPOSED_HASH);
  });

  it("keeps as written the labels that a credential's claim must equal, and two that would become one", () => {
    const [one, two] = ["é".normalize("NFC"), "é".normalize("NFD")];
    const signed = policyWith({ city: { [two]: 1 } }, [cmp(ref("city"), "==", lit(1))], {
      credential: { type: "Residence", issuers: [{ network: "evm-local", issuer: `0x${"11".repeat(20)}` }] },
    });
    signed.inputs[0].source.kind = "credential";
    expect(readPolicy(signed).inputs[0].codes).to.deep.equal([[two, 1n]]);
    const both = readPolicy(policyWith({ city: { [one]: 1, [two]: 2 } }, []));
    expect([one, two].map((city) => readValues(both, { city }).get("city"))).to.deep.equal([1n, 2n]);
  });
});
