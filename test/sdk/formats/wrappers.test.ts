import { blake3 } from "@noble/hashes/blake3.js";
import { expect } from "chai";
import { diagnoseProof } from "../../../sdk/groth16/diagnose.ts";
import { recogniseProof } from "../../../sdk/groth16/formats/recognise.ts";
import { RISC0_RELEASES } from "../../../sdk/groth16/formats/risc0-releases.ts";
import { readKey } from "../../../sdk/groth16/key.ts";
import { readProof } from "../../../sdk/groth16/proof.ts";
import { chooseStatement, readStatement } from "../../../sdk/groth16/statement.ts";
import { refused } from "../../support/refusal.ts";
import { evmWords, hex, sha256, u32, u64le, words } from "../../support/tool-files.ts";
import { trapdoorKey } from "../../support/trapdoor.ts";
import { proof } from "./sample.ts";

const number = (bytes) => BigInt(`0x${Buffer.from(bytes).toString("hex")}`);
const body = words(evmWords(proof));
const inputsOf = (file, fields = {}) => readStatement({ proof: file, ...fields }).publicInputs;

describe("SP1's wrapper", () => {
  const [program, values] = [77n << 230n, Buffer.from("public values")];
  const [bySha256, byBlake3] = [sha256(values), blake3(values)].map((digest) => [program, number(digest) % 2n ** 253n]);
  const root = 0x002f850ee998974d6cc00e50cd0814b098c05bfade466d28573240d057f25352n;
  const fixture = (selector, bytes) => ({
    vkey: hex(program),
    publicValues: `0x${values.toString("hex")}`,
    proof: `${selector}${bytes.toString("hex")}`,
  });
  const sixth = (...extra) => fixture("0x4388a21c", words([...extra, ...evmWords(proof)]));

  it("derives its inputs with SHA-256, or with BLAKE3 where the format or the given inputs say so", () => {
    const file = fixture("0xa4594c59", body);
    expect(readStatement({ proof: file })).to.deep.equal({ proof, publicInputs: bySha256 });
    expect(inputsOf(file, { format: "sp1-blake3" })).to.deep.equal(byBlake3);
    expect(inputsOf(file, { publicInputs: byBlake3 })).to.deep.equal(byBlake3);
  });

  it("is valid off chain with either hash, and names its release where it fails", () => {
    const { key, prove } = trapdoorKey(2, "sp1");
    const check = (inputs, format) => {
      const file = fixture("0xa4594c59", words(evmWords(readProof(prove(inputs)))));
      return diagnoseProof(readKey(key), chooseStatement({ proof: recogniseProof(file), format }));
    };
    expect(check(bySha256)).to.deep.equal({ valid: true });
    expect(check(byBlake3)).to.include({ valid: true }).and.have.property("note").that.includes("sp1-blake3");
    expect(check(byBlake3, "sp1").reason).to.match(/does not hold.*from SP1 5\.0/);
  });

  it("has five inputs in version 6, unless the program failed or the prover chose its own recursion root", async () => {
    expect(inputsOf(sixth(0n, root, 9n))).to.deep.equal([...bySha256, 0n, root, 9n]);
    await refused(() => inputsOf(sixth(1n, root, 0n)), "invalid_request", /exited with code 1/);
    await refused(() => inputsOf(sixth(0n, 5n, 0n)), "invalid_request", /recursion root 0x0+5 is unknown/);
    const publicInputs = [...bySha256, 0n, 5n, 0n];
    expect(inputsOf(sixth(0n, 5n, 0n), { publicInputs })).to.deep.equal(publicInputs);
    expect(readProof(sixth(0n, root, 0n).proof)).to.deep.equal(proof);
  });

  it("is read from the SDK's own JSON and binary files", async () => {
    const [stated, encoded] = [bySha256.map(String), body.toString("hex")];
    const json = (data) => ({
      proof: { Groth16: { public_inputs: stated, encoded_proof: encoded } },
      public_values: { buffer: { data } },
    });
    const counted = (...texts) => texts.flatMap((text) => [u64le(text.length), Buffer.from(text)]);
    const saved = (variant, data = values) =>
      Buffer.concat([
        u32(variant).reverse(),
        ...counted(...stated, encoded, ""),
        Buffer.alloc(32),
        ...counted(data, "v5.0.0"),
      ]);
    for (const file of [json([...values]), saved(3)])
      expect(readStatement({ proof: file })).to.deep.equal({ proof, publicInputs: bySha256 });
    for (const file of [json([1]), saved(3, "other")])
      await refused(() => readProof(file), "conflicting_inputs", /hash of public_values/);
    await refused(() => readProof(saved(2)), "unsupported_protocol", /SP1 PLONK/);
  });

  it("is refused by name when it is a mock, PLONK or a STARK", async () => {
    await refused(() => readProof(fixture("0x", Buffer.alloc(0))), "malformed_proof", /mock/);
    await refused(
      () => readProof(fixture("0xd4e8ecd2", words(Array(13).fill(proof.a).flat()))),
      "unsupported_protocol",
      /PLONK/,
    );
    await refused(() => readProof({ proof: { Compressed: {} } }), "unsupported_protocol", /SP1 STARK/);
  });
});

describe("RISC Zero's wrapper", () => {
  const [image, journal, zero] = [sha256("image"), Buffer.from("journal"), Buffer.alloc(32)];
  const post = sha256(sha256("risc0.SystemState"), zero, u32(0), [1, 0]);
  const output = sha256(sha256("risc0.Output"), sha256(journal), zero, [2, 0]);
  const claim = sha256(sha256("risc0.ReceiptClaim"), zero, image, post, output, u32(0), u32(0), [4, 0]);
  const halves = (digest) => [0, 16].map((at) => number(Buffer.from(digest.subarray(at, at + 16)).reverse()));
  const expected = ({ controlRoot, controlId }) => [
    ...halves(Buffer.from(controlRoot, "hex")),
    ...halves(claim),
    BigInt(`0x${controlId}`),
  ];
  const file = (selector) => ({
    seal: selector + body.toString("hex"),
    image_id: image.toString("hex"),
    journal: `0x${journal.toString("hex")}`,
  });
  const latest = RISC0_RELEASES["0x73c457ba"];

  it("derives its inputs from the selector, the image and the journal", () => {
    for (const [selector, release] of Object.entries(RISC0_RELEASES))
      expect(readStatement({ proof: file(selector) })).to.deep.equal({ proof, publicInputs: expected(release) });
  });

  it("is read with a digest for its journal, and from a Receipt's JSON", () => {
    const rustWords = (digest) => Array.from({ length: 8 }, (_, i) => digest.readUInt32LE(4 * i));
    const Groth16 = {
      seal: [...body],
      claim: { Value: { pre: { Pruned: rustWords(image) } } },
      verifier_parameters: rustWords(Buffer.from("73c457ba".padEnd(64, "0"), "hex")),
    };
    const digested = {
      seal: file("0x73c457ba").seal,
      imageId: rustWords(image),
      journalDigest: sha256(journal).toString("hex"),
    };
    for (const json of [digested, { inner: { Groth16 }, journal: { bytes: [...journal] } }])
      expect(inputsOf(json)).to.deep.equal(expected(latest));
  });

  it("lets no stated digest or root replace what it can derive", () => {
    const stated = { claimDigest: hex(1n), controlRoot: hex(2n), bn254ControlId: hex(3n) };
    expect(inputsOf({ ...file("0x73c457ba"), ...stated })).to.deep.equal(expected(latest));
  });

  it("names an unknown selector, and then takes the control values or the inputs from the caller", async () => {
    const unknown = file("0x01020304");
    await refused(
      () => inputsOf(unknown),
      "invalid_request",
      /^proof: .*selector 0x01020304 is unknown; add "controlRoot"/,
    );
    const publicInputs = expected(latest);
    expect(inputsOf({ ...unknown, controlRoot: latest.controlRoot, bn254ControlId: latest.controlId })).to.deep.equal(
      publicInputs,
    );
    expect(inputsOf(unknown, { publicInputs })).to.deep.equal(publicInputs);
    await refused(() => inputsOf({ ...unknown, journal: "0x00" }, { publicInputs }), "conflicting_inputs", /input 2/);
  });

  it("is refused by name when it is fake or a STARK, or lacks its journal", async () => {
    await refused(() => readProof({ seal: `0xffffffff${"00".repeat(32)}` }), "malformed_proof", /fake/);
    await refused(() => readProof({ inner: { Succinct: {} } }), "unsupported_protocol", /RISC Zero STARK/);
    await refused(
      () => inputsOf({ ...file("0x73c457ba"), journal: undefined }),
      "invalid_request",
      /"imageId" and "journal"/,
    );
  });
});
