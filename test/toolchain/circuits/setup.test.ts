import { execFile } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { expect } from "chai";
import { CIRCUIT_FILES, readCircuitFolder } from "../../../host/circuit-folder.ts";
import { packagePath } from "../../../host/paths.ts";
import { prove } from "../../../sdk/proving/prove.ts";
import { setupCircuit } from "../../../toolchain/keys/setup.ts";
import { circuitSource, expectRefusal, useWorkbench, verifies } from "../../circuits/workbench.ts";

const snapshot = (dir: string) => readdirSync(dir).map((name) => [name, readFileSync(join(dir, name), "hex")]);
const proves = async (dir: string) => verifies(dir, await prove(readCircuitFolder(dir), { a: 3, b: 5 }));

describe("setting up a circuit", () => {
  const { path, write, useCache } = useWorkbench();
  let circuit: string;
  let other: string;
  let keyId: string;
  const copyOfFirst = (name: string) => {
    cpSync(path("first"), path(name), { recursive: true });
    return path(name);
  };
  const progressOf = async (dir: string) => {
    const lines: string[] = [];
    await setupCircuit(circuit, dir, { onProgress: (line) => lines.push(line.split(" ")[0]) });
    return lines;
  };
  before(async () => {
    circuit = write("product.circom", circuitSource());
    other = write("other.circom", circuitSource("c <== a * b + 1;"));
    ({ keyId } = await setupCircuit(circuit, path("first")));
    await setupCircuit(other, path("other"));
  });

  it("writes five files that describe the circuit and prove it", async () => {
    expect(readdirSync(path("first"))).to.have.members(Object.values(CIRCUIT_FILES));
    const inputs = ["a", "b"].map((name) => ({ name, size: 1, dimensions: [] }));
    const expected = { formatVersion: 1, name: "product", setup: "solo", constraints: 1, inputs, publicSignals: ["c"] };
    expect(readCircuitFolder(path("first")).manifest).to.deep.include(expected);
    expect(await proves(path("first"))).to.equal(true);
  });

  it("leaves other files in the folder alone, and refuses a path that is in the way", async () => {
    const notes = write("shared/notes.txt", "mine");
    await setupCircuit(circuit, path("shared"));
    expect(readdirSync(path("shared"))).to.have.members([...Object.values(CIRCUIT_FILES), "notes.txt"]);
    await expectRefusal(setupCircuit(circuit, notes), "unwritable_file", "is a file, not a folder");
    await expectRefusal(setupCircuit(circuit, join(notes, "keys")), "unwritable_file", "a part of the path is a file");
    write("blocked/circuit.wasm/file", "");
    await expectRefusal(setupCircuit(circuit, path("blocked")), "unwritable_file", "circuit.wasm: is a folder");
    expect(readdirSync(path("blocked"))).to.deep.equal(["circuit.wasm"]);
  });

  describe("into a folder that has keys", () => {
    it("keeps them while the constraints are the same: edited source, no cache, even force", async () => {
      useCache("empty cache");
      const dir = copyOfFirst("kept");
      const edited = write("edited.circom", `// A new first line.\n${circuitSource()}`);
      expect((await setupCircuit(edited, dir, { force: true })).keyId).to.equal(keyId);
      expect(await proves(dir)).to.equal(true);
    });

    const spoilers = {
      "holds keys for different constraints": (dir) => cpSync(path("other"), dir, { recursive: true }),
      "circuit.zkey is damaged": (dir) => truncateSync(join(dir, "circuit.zkey"), 900),
      "circuit.json is not one that setup can read": (dir) => truncateSync(join(dir, "circuit.json"), 9),
      "verification_key.json is for a key whose circuit.zkey is not there": (dir) =>
        cpSync(path("other", "verification_key.json"), join(dir, "verification_key.json")),
    };
    for (const [cause, spoil] of Object.entries(spoilers)) {
      it(`changes nothing until forced: ${cause}`, async () => {
        const dir = copyOfFirst(cause);
        spoil(dir);
        const before = snapshot(dir);
        await expectRefusal(setupCircuit(circuit, dir), "keys_exist", `: ${cause}`);
        expect(snapshot(dir)).to.deep.equal(before);
        await setupCircuit(circuit, dir, { force: true });
        expect(snapshot(dir)).to.deep.equal(snapshot(path("first")));
      });
    }

    it("restores a missing proving key from the cache, and never makes another in its place", async () => {
      const dir = copyOfFirst("cloned");
      rmSync(join(dir, "circuit.zkey"));
      useCache("another machine");
      await expectRefusal(setupCircuit(circuit, dir), "keys_exist", "circuit.zkey is not there");
      useCache();
      await setupCircuit(circuit, dir);
      expect(snapshot(dir)).to.deep.equal(snapshot(path("first")));
    });
  });

  describe("with the cache", () => {
    it("neither compiles nor makes a key a second time", async () => {
      expect(await progressOf(path("first"))).to.deep.equal(["Keeping"]);
      expect(await progressOf(path("second"))).to.deep.equal([]);
      expect(snapshot(path("second"))).to.deep.equal(snapshot(path("first")));
    });

    it("makes a truncated entry again, and stores the new one", async () => {
      cpSync(path("cache"), path("cut"), { recursive: true });
      for (const name of readdirSync(path("cut", "circuits"))) truncateSync(path("cut", "circuits", name), 500);
      useCache("cut");
      expect(await progressOf(path("third"))).to.deep.equal(["Compiling", "Making"]);
      expect(await proves(path("third"))).to.equal(true);
      expect(await progressOf(path("fourth"))).to.deep.equal([]);
    });

    it("works where the cache cannot be written", async () => {
      write("a file", "");
      useCache("a file");
      await setupCircuit(circuit, path("uncached"));
      expect(await proves(path("uncached"))).to.equal(true);
    });

    it("gives one key to processes that race, for one folder or two", async () => {
      useCache("contested");
      const script = `import { setupCircuit } from "${pathToFileURL(packagePath("toolchain/keys/setup.ts"))}";
        console.log((await setupCircuit(process.argv[1], process.argv[2])).keyId);`;
      const run = (dir) =>
        promisify(execFile)(process.execPath, ["--input-type=module", "-e", script, circuit, path(dir)]);
      const outputs = await Promise.all(["left", "left", "right"].map(run));
      const winner = readCircuitFolder(path("left")).manifest.keyId;
      expect(outputs.map(({ stdout }) => stdout.trim())).to.deep.equal([winner, winner, winner]);
      expect(winner).not.to.equal(keyId);
    });
  });

  it("reads back no folder that is incomplete, mixed, or of a later format", async () => {
    await expectRefusal(() => readCircuitFolder(path("absent")), "unreadable_file", "written by proofrail setup");
    const causes = { "circuit.wasm": "is not the witness generator", "circuit.zkey": "is another key" };
    for (const [file, cause] of Object.entries(causes)) {
      const dir = copyOfFirst(`mixed ${file}`);
      cpSync(path("other", file), join(dir, file));
      await expectRefusal(() => readCircuitFolder(dir), "invalid_circuit", `${file}: ${cause}`);
    }
    truncateSync(join(copyOfFirst("short"), "circuit.zkey"), 1000);
    await expectRefusal(() => readCircuitFolder(path("short")), "invalid_circuit", "is cut short");
    write("later/circuit.json", '{ "formatVersion": 3 }');
    await expectRefusal(() => readCircuitFolder(path("later")), "unsupported_version", "formatVersion is 3");
    write("later/circuit.json", '{ "formatVersion": 1, "setup": "solo" }');
    await expectRefusal(() => readCircuitFolder(path("later")), "invalid_circuit", "not a circuit manifest: name");
  });
});
