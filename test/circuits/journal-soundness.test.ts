import { expect } from "chai";
import { packagePath } from "../../host/paths.ts";
import { journalStep } from "../../sdk/state-root/journal.ts";
import { compileCircuit } from "../../toolchain/circuits/compile.ts";
import { newJournal } from "../state-root/tracks.ts";
import { forgeOf } from "./forge.ts";

describe("the journal circuit's constraints, against forged witnesses", () => {
  const { input } = journalStep(newJournal(), `0x${"5a".repeat(32)}`, 1, 7n);
  let forge;
  before(async () => {
    forge = await forgeOf(await compileCircuit(packagePath("circuits/journal.circom")));
  });

  it("hold for an honest step, and leave no wire free to change by itself", async () => {
    const witness = await forge.witness(input);
    expect([forge.broken(witness), forge.freeWireNumbers(witness)]).to.deep.equal([0, []]);
  });

  it("refuse another secret, root, entry or history", async () => {
    for (const name of ["secret", "oldRoot", "newRoot", "data", "previousRoot", "previousData"])
      expect(forge.satisfies(await forge.witness({ ...input, [name]: BigInt(input[name]) + 1n })), name).to.equal(
        false,
      );
  });
});
