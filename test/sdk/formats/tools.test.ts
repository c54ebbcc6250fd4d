import { expect } from "chai";
import { AbiCoder } from "ethers";
import { groth16 } from "snarkjs";
import { readKey } from "../../../sdk/groth16/key.ts";
import { readProof } from "../../../sdk/groth16/proof.ts";
import { readStatement } from "../../../sdk/groth16/statement.ts";
import { stringifyJson } from "../../../sdk/parsing/json.ts";
import { refused } from "../../support/refusal.ts";
import {
  arkworks,
  calldata,
  evmWords,
  gnark,
  hex,
  hexJson,
  u32,
  words,
  zkeyOf,
  zkeySections,
  zokrates,
} from "../../support/tool-files.ts";
import { trapdoorKey } from "../../support/trapdoor.ts";
import { inputs, points, proof, prove, snarkjsKey, snarkjsProof } from "./sample.ts";

const unquoted = (json) => stringifyJson(json).replace(/"(\d+)"/g, "$1");
const bothWays = (name, write) => ({ [`${name}, compressed`]: write(true), [`${name}, uncompressed`]: write(false) });
const [a, b, c, input] = calldata(proof, inputs);
const abi = (last) => AbiCoder.defaultAbiCoder().encode(["uint[2]", "uint[2][2]", "uint[2]", last], [a, b, c, input]);
const bundle = {
  curve: "bn254",
  vk: arkworks.key(points, true).toString("hex"),
  proof: arkworks.proof(proof, true).toString("hex"),
  public_input: arkworks.inputs(inputs).toString("hex"),
};

describe("a key of another tool", () => {
  const keys = {
    ".zkey": zkeyOf([[4, Buffer.alloc(99)], ...zkeySections(points).reverse()]),
    ...bothWays("gnark 0.8", (it) => gnark.key(points, it)),
    ...bothWays("gnark 0.10", (it) => gnark.key(points, it, u32(0), gnark.points([points.beta, points.gamma], it))),
    ...bothWays("gnark 0.13", (it) => gnark.key(points, it, u32(0), u32(0))),
    "gnark JSON without quotes": unquoted(gnark.jsonKey(points)),
    ...bothWays("arkworks", (it) => arkworks.key(points, it)),
    "arkworks, prepared": Buffer.concat([arkworks.key(points, true), Buffer.alloc(384, 1)]),
    "arkworks, as a list of bytes": [...arkworks.key(points, true)],
    "arkworks, in a bundle": bundle,
    ZoKrates: zokrates.key(points),
    "hex JSON": hexJson.key(points),
  };
  for (const [name, file] of Object.entries(keys))
    it(`is read from ${name}`, () => expect(readKey(file)).to.deep.equal(points));

  it("may have its constant term at infinity, and no inputs", () => {
    const odd = { ...points, ic: [[0n, 0n]] };
    for (const file of [gnark.key(odd, true), arkworks.key(odd, true), arkworks.key(odd, false)])
      expect(readKey(file)).to.deep.equal(odd);
  });

  it("is refused where anyone could forge its proofs", async () => {
    const { points: weak } = trapdoorKey(1, "weak", { gamma: 5n, delta: 5n });
    for (const file of [gnark.key(weak, true), zokrates.key(weak), zkeyOf(zkeySections(weak))])
      await refused(() => readKey(file), "forgeable_key", /gamma = delta/);
  });
});

describe("a proof of another tool", () => {
  const alone = {
    ...bothWays("gnark 0.8", (it) => gnark.proof(proof, it)),
    ...bothWays("gnark 0.13", (it) => gnark.proof(proof, it, [])),
    "gnark JSON without quotes": unquoted(gnark.jsonProof(proof)),
    ...bothWays("arkworks", (it) => arkworks.proof(proof, it)),
    "eight words": evmWords(proof).map(hex),
    "eight words after a selector": Buffer.concat([u32(7), words(evmWords(proof))]),
  };
  for (const [name, file] of Object.entries(alone))
    it(`is read from ${name}`, () => expect(readProof(file)).to.deep.equal(proof));

  const withInputs = {
    "{ proof, publicSignals }": { proof: snarkjsProof, publicSignals: inputs },
    "an arkworks bundle": bundle,
    ZoKrates: zokrates.proof(proof, inputs),
    "hex JSON": hexJson.proof(proof, inputs),
    "calldata as a list": [a, b, c, input],
    "calldata as an object": { a, b, c, input },
    "calldata without quotes": JSON.stringify([a, b, c, input]).replaceAll('"', ""),
    "eight words and a list": [evmWords(proof), inputs],
    "ABI encoding": abi("uint[3]"),
    "ABI encoding with a selector and a dynamic array": abi("uint[]").replace("0x", "0x11479fea"),
  };
  for (const [name, file] of Object.entries(withInputs)) {
    it(`is read, with its inputs, from ${name}`, () =>
      expect(readStatement({ proof: file })).to.deep.equal({ proof, publicInputs: inputs }));
  }

  it("is read from the text that snarkjs prints as calldata", async () => {
    const text = await groth16.exportSolidityCallData(snarkjsProof, inputs.map(String));
    expect(readStatement({ proof: `${text}\n` })).to.deep.equal({ proof, publicInputs: inputs });
  });

  it("gets the right y for either sign of each compressed point", () => {
    for (const nonce of "abcdefgh") {
      const other = readProof(prove(inputs, nonce));
      expect([gnark, arkworks].map((tool) => readProof(tool.proof(other, true)))).to.deep.equal([other, other]);
    }
  });
});

describe("a file as people save or send it", () => {
  const binary = gnark.key(points, true);
  const texts = {
    JSON: JSON.stringify(snarkjsKey, null, 1),
    "JSON with a comment and a trailing comma": `// mine\n${JSON.stringify(snarkjsKey).replace(/}$/, ",}")}`,
    hex: `0x${binary.toString("hex").toUpperCase()}\n`,
    "hex in lines": binary.toString("hex").replace(/.{60}/g, "$&\n"),
    base64: binary.toString("base64").replace(/.{76}/g, "$&\n"),
    "quoted base64url": JSON.stringify(binary.toString("base64url")),
  };
  for (const [name, text] of Object.entries(texts)) {
    it(`gives the same key from ${name}, in UTF-8 or UTF-16, with a byte-order mark and CRLF, and encoded again`, () => {
      const windows = `\uFEFF${text.replaceAll("\n", "\r\n")}`;
      const utf16 = Buffer.from(windows, "utf16le");
      for (const file of [text, Buffer.from(windows), utf16, utf16.toString("base64")])
        expect(readKey(file)).to.deep.equal(points);
    });
  }
});
