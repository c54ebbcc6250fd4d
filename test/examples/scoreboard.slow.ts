import { expect } from "chai";
import { packagePath } from "../../host/paths.ts";
import { sharedStack } from "../support/chains.ts";
import { proofrail, scratchDir } from "../support/cli.ts";
import { inProcess } from "../support/in-process.ts";

describe("the scoreboard example", () => {
  it("anchors two plays on each chain, by its README's commands", async () => {
    const [cwd, folder] = [packagePath(), scratchDir()];
    const setup = await inProcess(["setup", "examples/scoreboard/scoreboard.circom", "--out", folder], { cwd });
    expect(setup.code, setup.stderr).to.equal(0);
    const args = ["examples/scoreboard/anchor.ts", folder, (await sharedStack()).url];
    const { code, stdout, stderr } = await proofrail(args, { cwd, command: ["npm", "run", "-s", "example", "--"] });
    expect(code, stderr).to.equal(0);
    expect(stdout).to.match(/^evm-local: root 2 of 0x\w{64} is 2:3\nsolana-local: root 2 of 0x\w{64} is 2:3\n$/);
  });
});
