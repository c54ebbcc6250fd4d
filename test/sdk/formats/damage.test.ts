import { expect } from "chai";
import * as fc from "fast-check";
import { ProofrailError } from "../../../sdk/errors.ts";
import { recogniseInputs, recogniseKey, recogniseProof } from "../../../sdk/groth16/formats/recognise.ts";
import {
  arkworks,
  calldata,
  evmWords,
  gnark,
  hex,
  hexJson,
  u32,
  u64le,
  words,
  zkeyOf,
  zkeySections,
  zokrates,
} from "../../support/tool-files.ts";
import { inputs, points, proof, snarkjsKey } from "./sample.ts";

describe("a damaged file", () => {
  /** A reader that hung would fail the test by mocha's timeout. */
  function readsOrRefuses(file) {
    for (const recognise of [recogniseKey, recogniseProof, recogniseInputs]) {
      try {
        expect(recognise(file)).not.to.be.empty;
      } catch (error) {
        if (!(error instanceof ProofrailError)) throw error;
        expect(error.status).to.be.within(400, 499);
        expect(error.message).to.match(/^.{1,400}$/);
      }
    }
  }

  it("in binary is read or refused in one line, and never crashes a reader", () => {
    const files = [
      ...[true, false].flatMap((it) => [
        gnark.key(points, it, u32(0), u32(0)),
        gnark.proof(proof, it, []),
        arkworks.key(points, it),
        arkworks.proof(proof, it),
      ]),
      zkeyOf(zkeySections(points)),
      gnark.witness(inputs),
      Buffer.concat([u64le(3), arkworks.inputs(inputs)]),
      Buffer.concat([u32(1), words([...evmWords(proof), ...inputs])]),
      Buffer.concat([
        u32(3).reverse(),
        ...["1", "2", "ab".repeat(256)].flatMap((text) => [u64le(text.length), Buffer.from(text)]),
      ]),
    ];
    // Counts and flags lie at multiples of four, or just before.
    const place = fc.tuple(fc.nat(250), fc.constantFrom(0, 3)).map(([word, byte]) => 4 * word + byte);
    const edits = fc.array(fc.tuple(place, fc.oneof(fc.constantFrom(0, 0x40, 0x80, 0xff), fc.nat(255))), {
      maxLength: 6,
    });
    const length = fc.option(fc.nat(1100), { freq: 2 });
    const damaged = fc.tuple(fc.constantFrom(...files), edits, length).map(([file, changes, size]) => {
      const bytes = Buffer.concat([file], size ?? file.length);
      for (const [at, byte] of changes) bytes[at % file.length] = byte;
      return bytes;
    });
    fc.assert(
      fc.property(
        fc.oneof({ arbitrary: damaged, weight: 5 }, fc.uint8Array({ maxLength: 600, size: "max" })),
        readsOrRefuses,
      ),
      { seed: 8, numRuns: 500 },
    );
  });

  it("in JSON is too, with any one part replaced", () => {
    const seal = hex(0n).slice(0, 10) + words(evmWords(proof)).toString("hex");
    const files = [
      ...[
        snarkjsKey,
        gnark.jsonKey(points),
        hexJson.key(points),
        gnark.jsonProof(proof),
        zokrates.proof(proof, inputs),
        calldata(proof, inputs),
      ],
      { seal, imageId: hex(1n), journal: "0x01", controlRoot: hex(2n), controlId: hex(3n) },
      { vkey: hex(1n), publicValues: "0x01", proof: seal },
    ];
    const replaced = (json, [step, ...path], part) => {
      if (step === undefined || typeof json !== "object" || json === null) return part;
      const names = Object.keys(json);
      const name = names[step % names.length] ?? 0;
      return Object.assign(structuredClone(json), { [name]: replaced(json[name], path, part) });
    };
    const changed = fc.tuple(
      fc.constantFrom(...files),
      fc.array(fc.nat(20), { maxLength: 4 }),
      fc.jsonValue({ maxDepth: 2 }),
    );
    fc.assert(
      fc.property(
        changed.map((it) => replaced(...it)),
        readsOrRefuses,
      ),
      { seed: 8, numRuns: 400 },
    );
  });
});
