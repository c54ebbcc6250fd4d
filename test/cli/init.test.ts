import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect } from "chai";
import { readCircuitFolder } from "../../host/circuit-folder.ts";
import { writeFileAtomically, writeJsonFile } from "../../host/files.ts";
import { PACKAGE_ROOT } from "../../host/paths.ts";
import { packageFileFor } from "../../toolchain/project/package-file.ts";
import { expectUnusable, proofrail, scratchDir } from "../support/cli.ts";
import { inProcess } from "../support/in-process.ts";

const json = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));
const filesIn = (dir) => readdirSync(dir, { recursive: true }).sort();

describe("proofrail init", () => {
  it("writes a project with a solo key, which depends on the package that wrote it, and says what to run", async () => {
    const cwd = scratchDir();
    const { code, stdout, stderr } = await proofrail(["init", "it's mine", "--json"], { cwd });
    expect(code, stderr).to.equal(0);
    const [{ files, keyId, next }, dir] = [JSON.parse(stdout), join(cwd, "it's mine")];
    expect(next).to.deep.equal(["cd 'it'\\''s mine'", "npm install", "npm start"]);
    expect(files).to.include.members([".gitignore", "README.md", "out/ballot.so", "web/index.html"]);
    expect(files.filter((file) => !existsSync(join(dir, file)))).to.deep.equal([]);

    const { circuits } = json(dir, "proofrail.app.json");
    expect(circuits).to.deep.equal({ vote: "keys/vote" });
    expect(readCircuitFolder(join(dir, circuits.vote)).manifest).to.include({ setup: "solo", keyId });
    expect(resolve(dir, json(dir, "package.json").dependencies.proofrail.replace("file:", ""))).to.equal(PACKAGE_ROOT);
  });

  it("adds to the package.json and the .gitignore beside an installed package, and keeps what they have", async () => {
    const cwd = scratchDir();
    const scripts = { test: 'echo "Error: no test specified" && exit 1', lint: "mine" };
    const own = { name: "mine", type: "commonjs", scripts, devDependencies: { proofrail: "file:p.tgz" } };
    writeFileAtomically(join(cwd, "package.json"), `\uFEFF${JSON.stringify(own)}`);
    writeFileAtomically(join(cwd, ".gitignore"), "node_modules/\r\nnotes");
    mkdirSync(join(cwd, "node_modules/proofrail"), { recursive: true });

    const { stdout, stderr } = await inProcess(["init", "."], { cwd });
    expect(stdout, stderr).to.include("Next:\n  npm start\n");
    const written = json(cwd, "package.json");
    expect({ ...written, scripts }).to.deep.equal(own);
    expect(written.scripts).to.have.keys("test", "lint", "build", "start");
    expect(written.scripts.test).to.include("node --test");
    expect(readFileSync(join(cwd, ".gitignore"), "utf8")).to.match(/^node_modules\/\r\nnotes\ntarget\/\n.*\*\.key\n/s);
  });

  it("writes nothing where it would overwrite a file, a link or a script", async () => {
    const cases = [
      [(dir) => writeFileAtomically(join(dir, "README.md"), "mine"), /has README.md already.*\(data_exists\)/],
      [(dir) => symlinkSync("nowhere", join(dir, "Cargo.toml")), /has Cargo.toml already/],
      [(dir) => writeFileAtomically(join(dir, "keys/vote/final.zkey"), "mine"), /has keys\/vote already/],
      [(dir) => writeFileAtomically(join(dir, "web"), "mine"), /web.*a part of the path is a file/],
      [(dir) => writeJsonFile(join(dir, "package.json"), { scripts: { start: "x" } }), /has a "start" script already/],
      [(dir) => writeFileAtomically(join(dir, "package.json"), "{"), /package.json: .*\(invalid_json\)/],
    ];
    for (const [fill, message] of cases) {
      const dir = scratchDir();
      fill(dir);
      const before = filesIn(dir);
      expectUnusable(await inProcess(["init", dir]), message);
      expect(filesIn(dir)).to.deep.equal(before);
    }
  });

  it("names Proofrail as npx or npm got it, and never by a version that it made up", () => {
    const top = scratchDir();
    const sourceGiven = (dependencies) => {
      if (dependencies) writeJsonFile(join(top, "_npx/1/package.json"), { dependencies });
      return packageFileFor(join(top, "mine/app"), join(top, "_npx/1/node_modules/proofrail")).dependencies?.proofrail;
    };
    expect(sourceGiven(undefined), "a global install").to.equal(undefined);
    expect(sourceGiven({ proofrail: "file:../../mine/p.tgz" })).to.equal("file:../p.tgz");
    expect(sourceGiven({ proofrail: "git+https://example.com/p.git" })).to.equal("git+https://example.com/p.git");
  });
});
