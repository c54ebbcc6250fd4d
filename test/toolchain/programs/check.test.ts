import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { packagePath } from "../../../host/paths.ts";
import { explainDifference, findOrphans } from "../../../toolchain/programs/check.ts";
import { idlDigest } from "../../../toolchain/programs/idl.ts";
import { RECORD_PATH, readRecord, sha256 } from "../../../toolchain/programs/record.ts";
import { APT_LINE, runTool } from "../../../toolchain/programs/tools.ts";
import { scratchDir } from "../../support/cli.ts";

const made = (hash, rustc = "1.96.0") => ({ route: "llvm", compilers: { rustc, llc: "22.1.8" }, sha256: hash });

describe("the record of the committed binaries", () => {
  it("has the hash of each", () => {
    const entries = Object.entries(readRecord(packagePath(RECORD_PATH)));
    expect(entries.length).to.be.above(0);
    for (const [path, entry] of entries) expect(sha256(readFileSync(packagePath(path))), path).to.equal(entry.sha256);
  });

  it("is refused in a later format, or with an unknown route", () => {
    const folder = mkdtempSync(join(tmpdir(), "record-"));
    const reading = (json) => () => {
      writeFileSync(join(folder, "record.json"), JSON.stringify(json));
      readRecord(join(folder, "record.json"));
    };
    try {
      expect(reading({ format: 2 })).to.throw("record.json: has format 2, and this version reads 1");
      expect(reading({ format: 1, binaries: { a: { ...made(sha256("")), route: "gcc" } } })).to.throw("a.route");
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
});

describe("the rebuild check", () => {
  it("passes equal bytes, even from another compiler", () => {
    expect(explainDifference("a", made("a"), made("a", "1.97.0"))).to.equal(undefined);
  });

  it("calls a binary stale when the same compilers build other bytes", () => {
    expect(explainDifference("a", made("a"), made("b"))).to.include("is stale");
  });

  it("names the compiler that changed", () => {
    expect(explainDifference("a", made("a"), made("b", "1.97.0"))).to.match(/: rustc was 1.96.0 and is 1.97.0 here$/);
  });

  it("notices a binary that was replaced without its record", () => {
    expect(explainDifference("b", made("a"), made("b"))).to.include("is not the file whose hash is in");
  });

  it("notices a binary whose crate is gone", () => {
    const orphans = findOrphans([{ binary: "kept.so" }], { "kept.so": made("a"), "gone.so": made("b") });
    expect(orphans.map(({ path }) => path)).to.deep.equal(["gone.so"]);
  });

  it("takes no IDL as unchanged once it, a source, a dependency or the generator has changed", () => {
    const [root, idl] = [scratchDir(), Buffer.from("{}")];
    const paths = ["Cargo.toml", "Cargo.lock", "programs/a/src/lib.rs", "toolchain/programs/idl/Cargo.toml"];
    function write(path, text) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), text);
    }
    for (const path of paths) write(path, "");
    const digests = [idlDigest(idl, root), idlDigest(Buffer.from("[]"), root)];
    for (const path of [...paths, "programs/b/src/new.rs"]) {
      write(path, "changed");
      digests.push(idlDigest(idl, root));
    }
    expect(new Set(digests).size).to.equal(7);
    write("programs/bin/a.so", "built");
    expect(idlDigest(idl, root)).to.equal(digests.at(-1));
  });

  it("says how to install a missing tool", () => {
    expect(() => runTool("llc-0", [])).to.throw(`llc-0 is not installed. On Debian: ${APT_LINE}`);
  });
});
