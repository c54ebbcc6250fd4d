import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "chai";
import { packagePath } from "../../host/paths.ts";
import { findPrograms } from "../../toolchain/programs/crates.ts";
import { buildCrate } from "../../toolchain/programs/routes.ts";
import { execute, PROGRAM_ID, startMachine } from "./programs/machine.ts";

describe("building a crate outside the workspace", function () {
  this.timeout(600_000);
  let root: string;
  before(() => {
    root = mkdtempSync(join(tmpdir(), "crates-"));
  });
  after(() => rmSync(root, { recursive: true }));

  /** `body` is the entrypoint's, and may read `x`. */
  function writeCrate(body: string, manifestTail = "") {
    const folder = mkdtempSync(join(root, "crate-"));
    const manifest = '[package]\nname = "sample"\nedition = "2021"\n[lib]\ncrate-type = ["cdylib"]\n';
    mkdirSync(join(folder, "src"));
    writeFileSync(join(folder, "Cargo.toml"), manifest + manifestTail);
    writeFileSync(join(folder, "src/lib.rs"), `#[no_mangle] pub extern "C" fn entrypoint(x: &u64) -> u64 { ${body} }`);
    return folder;
  }
  const building = (body: string) => () => buildCrate(writeCrate(body), "llvm");

  it("builds each of two crates with one name from its own source", () => {
    const folders = [writeCrate("*x + 41"), writeCrate("*x + 42")];
    const errors = folders.map((folder) => {
      const svm = startMachine(buildCrate(folder, "llvm"));
      return execute(svm, { programId: PROGRAM_ID, keys: [], data: Buffer.of() }).error;
    });
    expect(errors[0]).to.include("code: 41");
    expect(errors[1]).to.include("code: 42");
  });

  it("gives the same bytes from two folders", () => {
    const body = "file!().as_bytes()[*x as usize].into()";
    const first = building(body)();
    building("*x")();
    expect(building(body)()).to.deep.equal(first);
  });

  it("refuses a float division, by the Rust name of its function", () => {
    const body = "#[inline(never)] fn third(x: u64) -> u64 { (x as f64 / 3.0) as u64 } third(*x)";
    expect(building(body)).to.throw("sample::entrypoint::third: the float operation fdiv");
  });

  it("refuses a large frame", () => {
    expect(building("std::hint::black_box([*x; 600])[7]")).to.throw(/entrypoint needs \d+ bytes of stack/);
  });

  it("refuses a writable static", () => {
    const body = "static mut TOTAL: u64 = 0; unsafe { TOTAL += *x; TOTAL }";
    expect(building(body)).to.throw("cannot have writable statics: sample::entrypoint::TOTAL");
  });

  it("refuses a folder that holds no crate", () => {
    expect(() => buildCrate(root)).to.throw("Cargo.toml: no such file");
  });

  it("refuses an output outside the repository", () => {
    const folder = writeCrate("*x", '[package.metadata.proofrail]\nbinary = "../sample.so"\n');
    expect(() => findPrograms(folder)).to.throw("binary: must be a path inside the repository");
  });
});

describe("npm run build:programs", () => {
  it("refuses an unknown name, and lists the programs", () => {
    const { status, stderr } = spawnSync(process.execPath, [packagePath("scripts/build-programs.ts"), "nothing"]);
    expect(status).to.equal(1);
    expect(`${stderr}`).to.match(/No program is named "nothing". There are: awkward/);
  });
});
