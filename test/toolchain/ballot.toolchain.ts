import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { PACKAGE_ROOT, packagePath } from "../../host/paths.ts";
import { PLACEHOLDER_ID } from "../../toolchain/programs/app-program.ts";
import { readCrate } from "../../toolchain/programs/crates.ts";
import { writeIds } from "../../toolchain/programs/own-ids.ts";
import { sha256 } from "../../toolchain/programs/record.ts";
import { ROUTES } from "../../toolchain/programs/routes.ts";
import { scratchDir } from "../support/cli.ts";

const shipped = (name) => readFileSync(packagePath("examples/ballot/out", name));

describe("the ballot's shipped program", () => {
  it("is, with any id written into it, what its sources build under that id in any folder", () => {
    const [project, id] = [scratchDir(), "9WzDXwBbmkg8ZTbNMqUxvQRAyrZzDsGYdLVL9zYtAWWM"];
    cpSync(packagePath("examples/ballot"), project, { recursive: true });
    mkdirSync(join(project, "node_modules"));
    symlinkSync(PACKAGE_ROOT, join(project, "node_modules/proofrail"));
    const built = ROUTES.llvm.build(readCrate(join(project, "programs/ballot")), { id, locked: true });

    const [binary, { places }] = [shipped("ballot.so"), JSON.parse(shipped("ballot.ids.json"))];
    expect(sha256(writeIds(binary, places, { self: id })), "run npm run build:ballot").to.equal(sha256(built));
    expect(writeIds(built, places, { self: PLACEHOLDER_ID }).equals(binary)).to.equal(true);
  });
});
