import { bls12_381 } from "@noble/curves/bls12-381.js";
import { bn254 } from "@noble/curves/bn254.js";
import { readKey } from "../../../sdk/groth16/key.ts";
import { MAX_SOURCE_BYTES } from "../../../sdk/groth16/limits.ts";
import { readProof, readPublicInputs } from "../../../sdk/groth16/proof.ts";
import { stringifyJson } from "../../../sdk/parsing/json.ts";
import { refused } from "../../support/refusal.ts";
import {
  arkworks,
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
import { inputs, points, proof, snarkjsKey, snarkjsProof } from "./sample.ts";

describe("what is not Groth16 on BN254", () => {
  const [, header, ic] = zkeySections(points);
  const run = Array(9).fill(proof.a);
  const { Fr } = bn254.fields;
  const domain = (...rest) => Buffer.concat([u32(0), u32(8), words([Fr.inv(8n), 5n]), ...rest, Buffer.alloc(600)]);
  const committed = [u32(1), u32(0), u32(1), gnark.points([points.beta, points.gamma], true)];
  const protocols = [
    ["a ZoKrates GM17 key", readKey, { ...zokrates.key(points), scheme: "gm17" }, /GM17/],
    ["a ZoKrates Marlin proof", readProof, { scheme: "marlin", curve: "bn128", proof: {} }, /MARLIN/],
    ["a PLONK .zkey", readKey, zkeyOf([[1, u32(2).reverse()], header]), /a PLONK proving key/],
    ["an FFLONK .zkey", readKey, zkeyOf([[1, u32(10).reverse()], header]), /FFLONK proving key/],
    ["a gnark PLONK key", readKey, domain(u32(0), u32(2)), /gnark PLONK key/],
    ["a gnark PLONK key in JSON", readKey, { Size: 8, Ql: {}, Qm: {} }, /PLONK key/],
    [
      "a gnark PLONK proof",
      readProof,
      Buffer.concat([gnark.points(run.slice(1), true), u32(6), Buffer.alloc(260)]),
      /PLONK/,
    ],
    ["PLONK calldata in bytes", readProof, words([...run.flat(), ...inputs]), /PLONK/],
    ["PLONK calldata in text", readProof, `${JSON.stringify(run.flat().map(hex))}["0x01"]`, /PLONK/],
    ["a gnark key with a commitment", readKey, gnark.key(points, true, ...committed), /key has a Pedersen commitment/],
    ["its JSON", readKey, { ...gnark.jsonKey(points), PublicAndCommitmentCommitted: [[]] }, /Pedersen commitment/],
    [
      "a gnark proof with a commitment",
      readProof,
      gnark.proof(proof, false, [proof.a]),
      /proof has a Pedersen commitment/,
    ],
    ["that proof's JSON", readProof, { ...gnark.jsonProof(proof), Commitments: [{}] }, /Pedersen commitment/],
  ];
  for (const [name, read, file, message] of protocols)
    it(`refuses ${name} by name`, () => refused(() => read(file), "unsupported_protocol", message));

  const [p, q] = [bls12_381.G1.Point.BASE, bls12_381.G2.Point.BASE].map((point) => point.toBytes());
  const { x, y } = bls12_381.G1.Point.BASE.toAffine();
  const curves = [
    ["a gnark key", readKey, Buffer.concat([p, p, q, q, p, q, u32(2), p, p, u32(0), u32(0)])],
    ["an arkworks key", readKey, Buffer.concat([p, q, q, q, u64le(2), p, p])],
    ["a binary proof", readProof, Buffer.concat([p, q, p])],
    ["a .zkey", readKey, zkeyOf([[1, u32(1).reverse()], [2, Buffer.concat([u32(48).reverse(), header[1]])], ic])],
    [
      "gnark JSON without quotes",
      readProof,
      stringifyJson(gnark.jsonProof({ ...proof, a: [x, y] })).replace(/"(\d+)"/g, "$1"),
    ],
    ["hex JSON", readKey, { ...hexJson.key(points), elliptic_curve_id: "bls12_381" }],
  ];
  for (const [name, read, file] of curves)
    it(`refuses ${name} on BLS12-381 by name`, () => refused(() => read(file), "unsupported_curve", /BLS12-381/));

  it("names a tool's other files", async () => {
    await refused(() => readKey(domain(words([Fr.inv(5n)]))), "invalid_key", /gnark proving key/);
    await refused(() => readKey(Buffer.concat([Buffer.from("r1cs"), u32(1)])), "unknown_format", /constraints/);
    await refused(() => readKey("Dear reader, hello."), "unknown_format", /not JSON, hex, base64/);
  });
});

describe("a file in the wrong place", () => {
  const kinds = {
    "a verification key": [snarkjsKey, gnark.key(points, true), arkworks.key(points, false), zokrates.key(points)],
    "a proof": [snarkjsProof, gnark.jsonProof(proof), gnark.proof(proof, true, []), arkworks.proof(proof, true)],
    "a list of public inputs": [inputs, Array(8).fill("5"), gnark.witness(inputs), { Y: 35 }],
  };
  const places = [
    [readKey, "invalid_key"],
    [readProof, "malformed_proof"],
    [readPublicInputs, "invalid_request"],
  ];
  for (const [i, [kind, files]] of Object.entries(kinds).entries()) {
    it(`is named as ${kind}`, async () => {
      for (const [read, code] of places.toSpliced(i, 1))
        for (const file of files)
          await refused(() => read(file), code, new RegExp(`but this is ${kind}; the order is`));
    });
  }

  it("is not what a damaged key is called", async () => {
    await refused(() => readKey({ ...snarkjsKey, vk_alpha_1: undefined }), "invalid_key", /^vk_alpha_1: /);
    await refused(
      () => readKey({ ...zokrates.key(points), gamma_abc: undefined }),
      "invalid_key",
      /in no known format/,
    );
    await refused(() => readKey(gnark.key(points, true).subarray(0, 352)), "invalid_key", /352 bytes .*cut short/);
  });
});

describe("a file past the limits", () => {
  it("is refused by its size, its depth or its count of inputs", async () => {
    await refused(() => readKey(new Uint8Array(MAX_SOURCE_BYTES + 1)), "too_large", /16 MiB/);
    await refused(() => readKey(`[${"1,".repeat(2 ** 18)}1]`), "too_large", /more values than the limit/);
    await refused(() => readProof(`//\n${"[".repeat(100_000)}`), "invalid_json", /nested deeper than 32/);
    await refused(() => readProof("[".repeat(100_000)), "invalid_json", /nested deeper than 32/);
    const wrapped = Array.from({ length: 7 }).reduce((text) => btoa(text), "[1]");
    await refused(() => readPublicInputs(wrapped), "unknown_format", /too many times/);
    const wide = { ...points, ic: Array(1026).fill(points.alpha) };
    for (const file of [
      gnark.key(wide, true),
      arkworks.key(wide, true),
      zokrates.key(wide),
      zkeyOf(zkeySections(wide)),
    ])
      await refused(() => readKey(file), "too_many_inputs", /1025 public inputs; the limit is 1024/);
    const many = Array(1025).fill(1n);
    for (const file of [gnark.witness(many), words(many), { A: many }, many.join()])
      await refused(() => readPublicInputs(file), "too_many_inputs");
  });
});
