import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { hashPtau } from "../../../toolchain/ceremony/ptau/check.ts";
import { PERPETUAL_SHA256 } from "../../../toolchain/ceremony/ptau/perpetual.ts";
import { publishedAs, publishedFor } from "../../../toolchain/ceremony/ptau/published.ts";
import { scratchDir } from "../../support/cli.ts";
import { refused } from "../../support/refusal.ts";

describe("the published Powers of Tau files", () => {
  it("are suggested by the smallest of each ceremony whose hash is known", () => {
    expect([11, 16, 28].map(publishedFor)).to.deep.equal([
      "ppot_0080_12.ptau or powersOfTau28_hez_final_11.ptau",
      "ppot_0080_16.ptau or powersOfTau28_hez_final_16.ptau",
      "powersOfTau28_hez_final.ptau",
    ]);
  });

  it("are known only by the hash of their own power", () => {
    const sha256 = PERPETUAL_SHA256[12];
    expect(publishedAs({ power: 12, hash: "", sha256 })).to.equal("ppot_0080_12.ptau");
    for (const file of [{ power: 13, sha256 }, { power: 11, sha256 }, { power: 11 }])
      expect(publishedAs({ hash: "", ...file })).to.equal(undefined);
  });

  it("are refused at once with the header of one of PSE's and another hash, if its own is known", async () => {
    const header = { path: join(scratchDir(), "download.ptau"), ceremonyPower: 28, contributions: 62 };
    writeFileSync(header.path, "damaged");
    await refused(hashPtau({ ...header, power: 12 }), "invalid_ptau", /header of ppot_0080_12\.ptau but not its/);
    expect((await hashPtau({ ...header, power: 11 })).published).to.equal(undefined);
  });
});
