import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { verifyFiles } from "../../cli/commands/verify.ts";
import { readKeyFile } from "../../cli/proof-files.ts";
import { RISC0_RELEASES } from "../../sdk/groth16/formats/risc0-releases.ts";
import { keyIdOf, readKey } from "../../sdk/groth16/key.ts";
import { proofWords, readProof } from "../../sdk/groth16/proof.ts";
import { readStatement } from "../../sdk/groth16/statement.ts";
import { statementIdOf } from "../../sdk/verifier/fields.ts";
import { chains, evm } from "../support/chains.ts";
import { expectUnusable, scratchDir } from "../support/cli.ts";
import { deployGenerated } from "../support/generated.ts";
import { inProcess } from "../support/in-process.ts";
import { refused } from "../support/refusal.ts";
import { sha256, words } from "../support/tool-files.ts";

const vectors = process.env.PROOFRAIL_VECTORS;
const json = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

/** By their names, which the readers never see. A bundle is both a key and a proof. */
function filesIn(folder) {
  const named = (pattern) =>
    readdirSync(folder)
      .filter((name) => pattern.test(name))
      .map((name) => join(folder, name));
  return { keys: named(/vk|verification|artifacts/), proofs: named(/proof|artifacts/), inputs: named(/public/)[0] };
}

for (const name of readdirSync(join(vectors, "groth16-foreign"))) {
  describe(`groth16-foreign/${name}`, () => {
    const folder = join(vectors, "groth16-foreign", name);
    const { keys, proofs, inputs } = filesIn(join(folder, "original"));
    const pairs = keys.flatMap((key) => proofs.map((proof) => [key, proof]));
    const [key, proof] = [
      readKey(json(folder, "snarkjs/verification_key.json")),
      readProof(json(folder, "snarkjs/proof.json")),
    ];
    const publicInputs = json(folder, "snarkjs/public.json").map(BigInt);
    const keyId = keyIdOf(key);
    // Without inputs, there is only the proof to change.
    const wrong =
      publicInputs.length > 0
        ? { proof, publicInputs: publicInputs.with(0, publicInputs[0] + 1n) }
        : { proof: { ...proof, c: proof.a }, publicInputs };
    const fieldsOf = (path) => ({ proof: readFileSync(path), publicInputs: inputs && readFileSync(inputs) });
    for (const on of chains) before(on.open);

    it("is read as its snarkjs answer, from each original file", () => {
      expect(pairs).not.to.be.empty;
      for (const path of keys) expect(readKeyFile(path)).to.deep.equal(key);
      for (const path of proofs) expect(readStatement(fieldsOf(path))).to.deep.equal({ proof, publicInputs });
    });

    it("passes `proofrail verify`, and not with an input changed", async () => {
      expect(await inProcess(["verify", ...pairs[0], ...(inputs ? [inputs] : [])])).to.include({
        code: 0,
        stdout: "valid\n",
      });
      for (const pair of pairs.slice(1)) expect(verifyFiles(...pair, inputs)).to.deep.equal({ valid: true, keyId });
      const changed = join(scratchDir(), "changed.json");
      writeFileSync(changed, `[${publicInputs.length > 0 ? wrong.publicInputs : 1}]`);
      for (const pair of pairs) {
        if (publicInputs.length > 0) expect(verifyFiles(...pair, changed).reason).to.match(/does not hold/);
        else await refused(() => verifyFiles(...pair, changed), "wrong_input_count");
      }
    });

    it("verifies in its generated Solidity verifier, and not when changed", async () => {
      const { verify } = await deployGenerated(evm.signer(await evm.actor()), readKeyFile(keys[0]));
      const holds = (statement) => verify(proofWords(statement.proof), statement.publicInputs);
      expect([await holds(readStatement(fieldsOf(proofs[0]))), await holds(wrong)]).to.deep.equal([true, false]);
    });

    for (const on of chains) {
      it(`is recorded on ${on.name} from the original files, and not when changed`, async () => {
        for (const [keyPath, proofPath] of pairs) {
          const wallet = await on.actor();
          expect(await on.client.send(wallet, "verifier/register", { key: readFileSync(keyPath) })).to.include({
            keyId,
          });
          const record = (fields) => on.client.send(wallet, "verifier/record", { keyId, ...fields });
          await refused(record({ ...wrong, proof: proofWords(wrong.proof) }), "invalid_proof");
          const { statementId } = await record(fieldsOf(proofPath));
          expect(statementId).to.equal(statementIdOf(keyId, publicInputs));
          expect(await on.client.read("verifier/record", { statementId, recorder: wallet.address })).to.include({
            recorder: wallet.address,
          });
        }
      });
    }
  });
}

describe("RISC Zero's releases", () => {
  it("each hash, with the real key, to their selector", () => {
    const { alpha, beta, gamma, delta, ic } = readKeyFile(
      join(vectors, "groth16-foreign/risc0-garaga/original/vk_risc0.json"),
    );
    const tagged = (tag, ...digests) => sha256(sha256(tag), ...digests, [digests.length, 0]);
    const list = ic.reduceRight(
      (tail, point) => tagged("risc0_groth16.VerifyingKey.IC", sha256(words(point)), tail),
      Buffer.alloc(32),
    );
    const key = tagged(
      "risc0_groth16.VerifyingKey",
      ...[alpha, beta, gamma, delta].map((point) => sha256(words(point))),
      list,
    );
    for (const [selector, { controlRoot, controlId }] of Object.entries(RISC0_RELEASES)) {
      const [root, id] = [Buffer.from(controlRoot, "hex"), Buffer.from(controlId, "hex").reverse()];
      expect(`0x${tagged("risc0.Groth16ReceiptVerifierParameters", root, id, key).toString("hex", 0, 4)}`).to.equal(
        selector,
      );
    }
  });
});

const REFUSALS = {
  "groth16-bls12-381": ["unsupported_curve", /BLS12-381/],
  "plonk-bn254": ["unsupported_protocol", /PLONK/],
  "gnark-commitment": ["unsupported_protocol", /Pedersen commitment/],
};

for (const name of readdirSync(join(vectors, "unsupported"))) {
  describe(`unsupported/${name}`, () => {
    const { keys, proofs } = filesIn(join(vectors, "unsupported", name));
    const [code, message] = REFUSALS[name] ?? [];
    before(evm.open);

    it("is refused by name by the command, the relayer and the SDK", async () => {
      expect(code, "this test does not know what the set is").to.be.a("string");
      expectUnusable(await inProcess(["verifier", keys[0], "--out", scratchDir()]), message);
      await refused(
        evm.client.prepare("verifier/register", { from: evm.stranger().address, key: readFileSync(keys[0]) }),
        code,
        message,
      );
      for (const path of proofs) await refused(() => readProof(readFileSync(path)), code, message);
    });
  });
}
