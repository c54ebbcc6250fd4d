import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { packagePath } from "../../host/paths.ts";
import { publicKeyOf } from "../../sdk/crypto/eddsa.ts";
import { scratchDir } from "../support/cli.ts";
import { openForge } from "./forge.ts";

describe("the signature template's constraints", () => {
  const point = publicKeyOf(Buffer.alloc(32, 1));
  const honest = { enabled: 0, key: point, signature: [...point, 0], message: 1 };

  for (const [what, guard, changes] of [
    ["a key", "BabyCheck()(key[0], key[1]);", { key: [point[0], 5n] }],
    ["an R", "BabyCheck()(signature[0], signature[1]);", { signature: [point[0], 5n, 0] }],
  ]) {
    it(`refuse ${what} that is off the curve, and would not without its check`, async () => {
      const include = `include "${packagePath("circuits/lib/signature.circom")}";`;
      const main = join(scratchDir(), "main.circom");
      writeFileSync(main, `pragma circom 2.1.0;\n${include}\ncomponent main = AssertSignedIf();`);
      const verdicts = [];
      for (const without of [undefined, guard]) {
        const forge = await openForge(main, without);
        verdicts.push(forge.satisfies(await forge.witness({ ...honest, ...changes })));
      }
      expect(verdicts).to.deep.equal([false, true]);
    });
  }
});
