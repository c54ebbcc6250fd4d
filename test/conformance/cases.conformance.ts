// Small files of the kinds that tools write, in a folder `cases` beside the vectors.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { verifyFiles } from "../../cli/commands/verify.ts";
import { expectValid, useDesks } from "../relayer/credential/desk.ts";
import { refused } from "../support/refusal.ts";

const cases = join(process.env.PROOFRAIL_VECTORS, "..", "cases");
const verify = (folder, ...names) => verifyFiles(...names.map((name) => join(cases, folder, name)));

(existsSync(join(cases, "nul-padding")) ? describe : describe.skip)("the cases beside the vectors", () => {
  for (const [folder, ...names] of [
    ["nul-padding", "verification_key.json", "proof.json", "public.json"],
    ["zkverify-json", "bundle.json", "bundle.json"],
    ["gnark-negative", "vk.bin", "proof.bin", "vector.json"],
    ["semaphore", "verification_key.json", "points.json", "public.json"],
  ])
    it(`${folder}: valid`, () => expect(verify(folder, ...names).valid).to.equal(true));

  it("semaphore: its file of keys is refused as several", () =>
    refused(() => verify("semaphore", "keys-by-depth.json", "points.json"), "invalid_key", /several keys/));

  it("unused-input: refused, with the input and the cure", () =>
    refused(() => verify("unused-input", "vk.bin", "proof.bin"), "forgeable_key", /public input 1 .*in a constraint/));

  const start = useDesks();
  let desk;
  before(async () => {
    ({ desk } = await start({ trustsAnyIssuer: true }));
  });
  for (const folder of ["jwt-issuer-in-iss", "sd-jwt", "did-key-jcs"])
    it(`${folder}: valid, with its claim`, async () => {
      const credential = readFileSync(join(cases, folder, "credential.jwt"), "utf8");
      expect((await expectValid(desk.verify({ credential }))).claims).to.include({ level: "gold" });
    });
});
