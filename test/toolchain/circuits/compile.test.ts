import { existsSync, symlinkSync } from "node:fs";
import { expect } from "chai";
import { readSections, viewOf } from "../../../sdk/groth16/formats/sections.ts";
import { compileCircuit } from "../../../toolchain/circuits/compile.ts";
import { MAX_CONSTRAINTS, MAX_WIRES, readR1cs } from "../../../toolchain/circuits/r1cs.ts";
import { setupCircuit } from "../../../toolchain/keys/setup.ts";
import { circuitSource, expectRefusal, useWorkbench } from "../../circuits/workbench.ts";

const PRODUCT = "pragma circom 2.1.0;\ntemplate Product() { signal input a, b; signal output c <== a * b; }";
const usingProduct = (...files: string[]) =>
  circuitSource("c <== Product()(a, b);", files.map((file) => `include "${file}";`).join(" "));

describe("compiling a circuit", () => {
  const { path, write } = useWorkbench();
  const fileOf = async (template: string, circuit: string, include?: string[]) =>
    (await compileCircuit(circuit, { include })).definitions[template];

  describe("finds what it includes", () => {
    it("above the circuit, in folders with spaces, saved with a byte-order mark and CRLF", async () => {
      const windows = (text: string) => `\uFEFF${text.replaceAll("\n", "\r\n")}`;
      write("my wörk/shared lib/product.circom", Buffer.from(windows(PRODUCT), "utf16le"));
      const circuit = write("my wörk/a/b/-main file.circom", windows(usingProduct("../../shared lib/product.circom")));
      expect(await fileOf("Product", circuit)).to.equal(".../product.circom");
    });

    it("beside a symlink's target, once however it is reached, and through a cycle", async () => {
      write("real/product.circom", PRODUCT.replace("\n", '\ninclude "main.circom";\n'));
      symlinkSync(path("real"), path("real/again"));
      symlinkSync(
        write("real/main.circom", usingProduct("product.circom", "again/product.circom")),
        path("link.circom"),
      );
      expect(await fileOf("Product", path("link.circom"))).to.equal("product.circom");
    });

    it("in a folder given as an option, and in the user's node_modules", async () => {
      write("app/node_modules/maths/product.circom", PRODUCT);
      const bare = write("bare.circom", usingProduct("product.circom"));
      expect(await fileOf("Product", bare, [path("app/node_modules/maths")])).to.equal("maths/product.circom");
      const packaged = write("app/src/main.circom", usingProduct("maths/product.circom"));
      expect(await fileOf("Product", packaged)).to.equal("maths/product.circom");
    });

    for (const prefix of ["circomlib/circuits/", "../node_modules/circomlib/circuits/", "../circomlib/circuits/", ""]) {
      it(`in the bundled circomlib, as "${prefix}gates.circom"`, async () => {
        const circuit = write(
          "plain/main.circom",
          circuitSource("c <== AND()(a, b);", `include "${prefix}gates.circom";`),
        );
        expect(await fileOf("AND", circuit)).to.equal("circomlib/circuits/gates.circom");
      });
    }

    it("in Proofrail's library, which then uses the user's circomlib and not a second one", async () => {
      const bitify = "template Num2Bits(n) { signal input in; signal output out <== in * in; }";
      write("own/node_modules/circomlib/circuits/bitify.circom", bitify);
      const head = 'include "circomlib/circuits/bitify.circom"; include "proofrail/circuits/lib/range.circom";';
      const circuit = write("own/main.circom", circuitSource("AssertFits(64)(a); c <== a * b;", head));
      const { r1cs, definitions } = await compileCircuit(circuit);
      expect(definitions.AssertFits).to.equal("proofrail/circuits/lib/range.circom");
      expect(readR1cs(r1cs).constraints).to.equal(2);
    });

    it("and not what a comment includes", async () => {
      const circuit = write("comment.circom", circuitSource(undefined, '/* include "x"; */ // include "y";'));
      expect(await fileOf("Main", circuit)).to.equal("comment.circom");
    });
  });

  describe("refuses, and writes nothing for,", () => {
    const refused = async (circuit: string, code: string, message: string | RegExp, options = {}) => {
      await expectRefusal(setupCircuit(circuit, path("out", "keys"), options), code, message);
      expect(existsSync(path("out"))).to.equal(false);
    };
    const custom = "pragma custom_templates; template custom Gate() { signal input x; signal output y <-- x; }";
    const endless = "function f(x) { if (x == 0) { return 0; } return f(x + 1); }";
    const cases = {
      "a syntax error": [circuitSource("c <== a * ;"), "bad.circom:5: illegal expression"],
      "a cubic constraint": [circuitSource("c <== a * a * b;"), "bad.circom:5: Non quadratic constraints"],
      "an unknown name": [circuitSource("c <== d;"), "bad.circom:5: Undeclared symbol"],
      "a missing include": [usingProduct("nowhere.circom"), 'bad.circom:2: cannot find "nowhere.circom"'],
      "a missing neighbour named as in circomlib": [usingProduct("./gates.circom"), "cannot find"],
      "no main component": [PRODUCT, "bad.circom: has no main component"],
      "a newer language": [circuitSource().replace("2.1.0", "2.9.0"), "bad.circom requires pragma version 2.9.0"],
      "an older language": [circuitSource("signal private input d;"), "is Circom 1"],
      "no constraints": [circuitSource("c <-- a * b;"), "bad.circom: has no constraints"],
      "custom templates": [
        circuitSource("component g = Gate(); g.x <== a; c <== g.y * b;", custom),
        "custom templates",
      ],
      "endless recursion": [circuitSource("c <== a * f(1);", endless), /the compiler ran out of (memory|stack)/],
      "a binary file": [Uint8Array.of(0x72, 0, 0, 1), "is a binary file"],
    };
    for (const [name, [source, message]] of Object.entries(cases)) {
      it(name, () => refused(write("bad.circom", source), "invalid_circuit", message));
    }

    it("an error in an included file, which it names", async () => {
      const broken = write("broken.circom", PRODUCT.replace("a * b", "a * z").replaceAll("\n", "\r\n"));
      await refused(write("user.circom", usingProduct("broken.circom")), "invalid_circuit", `${broken}:2: Undeclared`);
    });

    it("a missing file, a folder, and a missing include folder", async () => {
      await refused(path("absent.circom"), "unreadable_file", "absent.circom: no such file");
      await refused(path(), "unreadable_file", "is a folder");
      const options = { include: [path("absent")] };
      await refused(write("good.circom", circuitSource()), "unreadable_file", "absent: no such folder", options);
    });

    it("more public signals than a key may have", async () => {
      const source = circuitSource("c <== a * b; signal output d[1024]; for (var i = 0; i < 1024; i++) d[i] <== c;");
      await refused(write("wide.circom", source), "too_many_inputs", "has 1025 public signals; the limit is 1024");
    });
  });

  it("refuses a count of constraints or wires one past its limit", async () => {
    const { r1cs } = await compileCircuit(write("small.circom", circuitSource()));
    for (const [offset, limit, name] of [
      [60, MAX_CONSTRAINTS, "constraints"],
      [36, MAX_WIRES, "wires"],
    ]) {
      const file = Uint8Array.from(r1cs);
      const header = viewOf(readSections(file, "r1cs").get(1));
      header.setUint32(offset, limit, true);
      expect(readR1cs(file)[name]).to.equal(limit);
      header.setUint32(offset, limit + 1, true);
      await expectRefusal(() => readR1cs(file), "too_large", `has ${limit + 1} ${name}; the limit is ${limit}`);
    }
  });
});
