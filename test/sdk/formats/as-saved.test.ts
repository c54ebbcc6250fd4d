import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { expect } from "chai";
import { readKeyFile } from "../../../cli/proof-files.ts";
import { parseBody } from "../../../host/http/body.ts";
import { readKey } from "../../../sdk/groth16/key.ts";
import { MAX_SOURCE_BYTES } from "../../../sdk/groth16/limits.ts";
import { readProof, readPublicInputs } from "../../../sdk/groth16/proof.ts";
import { readStatement } from "../../../sdk/groth16/statement.ts";
import { stringifyJson } from "../../../sdk/parsing/json.ts";
import { parseSavedJson } from "../../../sdk/parsing/saved-json.ts";
import { scratchDir } from "../../support/cli.ts";
import { refused } from "../../support/refusal.ts";
import { arkworks, evmWords, hex, words } from "../../support/tool-files.ts";
import { inputs, points, proof, snarkjsKey, snarkjsProof } from "./sample.ts";

describe("JSON that ends in NUL bytes", () => {
  it("is read as a file, as text, in base64 and as a body, whatever its length", () => {
    for (const length of [4096, 4099]) {
      const padded = (json) => Buffer.from(stringifyJson(json).padEnd(length, "\0"));
      for (const send of [(it) => it, String, (it) => it.toString("base64")]) {
        expect(readKey(send(padded(snarkjsKey)))).to.deep.equal(points);
        expect(readProof(send(padded(snarkjsProof)))).to.deep.equal(proof);
        expect(readPublicInputs(send(padded([33n])))).to.deep.equal([33n]);
      }
      for (const read of [parseBody, parseSavedJson]) expect(read(padded(snarkjsProof))).to.deep.equal(snarkjsProof);
    }
  });

  it("is not what a small little-endian input is taken for", () => {
    for (const spelt of ["1", "[]", "[1]", "a}", "\xff\xfe]"]) {
      const value = BigInt(`0x${Buffer.from(spelt, "latin1").reverse().toString("hex")}`);
      for (const values of [[value], [value, 0n]]) {
        const statement = readStatement({ proof: arkworks.proof(proof, true), publicInputs: arkworks.inputs(values) });
        expect(statement.publicInputs).to.deep.equal(values);
      }
    }
  });

  it("is refused where something follows them", () =>
    refused(() => parseSavedJson(Buffer.from('["1"]\0\0["2"]')), "invalid_json"));
});

describe("a pasted proof", () => {
  const bundle = { proof: snarkjsProof, publicSignals: inputs };
  const logged = inspect(bundle, { depth: null });
  const pastes = {
    "console.log's output, with bigints": logged,
    "the same after a label": `Result: ${logged}`,
    "a declaration with a comment": `export const proof = ${logged.replace("{", "{ // Alice's\n")} as const;\n`,
    "a fenced literal": `\`\`\`js\r\n${logged}\r\n\`\`\`\r\n`,
    "a Python dict": stringifyJson(bundle).replaceAll('"', "'"),
    "fenced hex": `\`\`\`\n0x${words([...evmWords(proof), ...inputs]).toString("hex")}\n\`\`\``,
    "ethers' result": `Result(2) [ Result(8) ${inspect(evmWords(proof))}, [${inputs.map((it) => `${hex(it)}n`)}] ]`,
    "Foundry's output": `[${evmWords(proof).map((it) => `${it} [1.234e76]`)}], [${inputs.map(hex)}]`,
  };
  for (const [name, text] of Object.entries(pastes))
    it(`is read from ${name}`, () =>
      expect(readStatement({ proof: Buffer.from(text) })).to.deep.equal({ proof, publicInputs: inputs }));

  it("is refused where the console left a part out, or where it is code", async () => {
    await refused(() => readProof(inspect(bundle)), "invalid_json", /left out a part, at "\[Array\]".*JSON.stringify/);
    await refused(() => readPublicInputs(inspect(Array(101).fill("1"))), "invalid_json", /left out a part/);
    for (const code of ["[1n + 2n]", "[Number(1)]", "[1.5n]", "{ __proto__: 1 }"])
      await refused(() => readPublicInputs(code), code === "[1.5n]" ? "invalid_number" : "invalid_json");
  });
});

describe("a file that is no key, proof or list of inputs", () => {
  const container = (magic) => Buffer.concat([Buffer.from(`${magic}\x01\0\0\0\x03`), Buffer.alloc(55)]);
  const files = [
    [
      /Solidity source.*verification_key.json/,
      "// SPDX-License-Identifier: MIT\n/* it's [a] */\npragma solidity ^0.8.0;",
    ],
    [/Solidity source/, "contract Groth16Verifier {\n  uint256 constant r = 1;\n}"],
    [/Rust source/, "use groth16_solana::groth16::Groth16Verifyingkey;\npub const KEY: [u8; 1] = [1];"],
    [/circuit's source.*proofrail setup/, "pragma circom 2.0.0;\ntemplate Square() {}"],
    [/web page/, '\n\n<!DOCTYPE html>\n<html lang="en"></html>'],
    [/web server's error/, "404: Not Found"],
    [/Git LFS pointer.*git lfs pull/, "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n"],
    [/Hardhat or Foundry artifact/, '{ "contractName": "Verifier", "abi": [], "bytecode": "0x60" }'],
    [/contract's ABI/, '[{ "type": "function", "name": "verifyProof", "inputs": [] }]'],
    [/program's IDL/, '{ "metadata": { "name": "ballot" }, "instructions": [] }'],
    [/constraints \(.r1cs\)/, container("r1cs")],
    [/whole witness.*private inputs/, container("wtns")],
    [/Powers of Tau/, container("ptau")],
    [/WebAssembly/, container("\0asm")],
    [/zip archive/, container("PK\x03\x04")],
  ];

  it("is named for what it is, in each of the three places", async () => {
    for (const [name, file] of files)
      for (const read of [readKey, readProof, readPublicInputs])
        await refused(() => read(Buffer.from(file)), "unknown_format", name);
  });

  it("is named on disk though it is over the limit", async () => {
    const path = join(scratchDir(), "final.ptau");
    writeFileSync(path, container("ptau"));
    truncateSync(path, MAX_SOURCE_BYTES + 1);
    await refused(() => readKeyFile(path), "unknown_format", /final.ptau: this is a Powers of Tau file/);
  });
});
