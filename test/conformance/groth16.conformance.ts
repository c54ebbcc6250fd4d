import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { encodeKey, readKey } from "../../sdk/groth16/key.ts";
import { readG1, readG2 } from "../../sdk/groth16/points.ts";
import { proofWords, readProof } from "../../sdk/groth16/proof.ts";
import { chains, evm } from "../support/chains.ts";
import { expectUnusable, scratchDir } from "../support/cli.ts";
import { deployGenerated } from "../support/generated.ts";
import { inProcess } from "../support/in-process.ts";
import { refused } from "../support/refusal.ts";
import { rawRecord, rawRegister } from "../support/verifier-calls.ts";

const vectors = process.env.PROOFRAIL_VECTORS;
const filesOf = (folder) =>
  ["verification_key", "proof", "public"].map((name) => join(vectors, folder, `${name}.json`));

for (const name of readdirSync(join(vectors, "groth16"))) {
  describe(`groth16/${name}`, () => {
    const files = filesOf(`groth16/${name}`);
    const [key, proof, publicInputs] = files.map((file) => JSON.parse(readFileSync(file, "utf8")));
    const changed = publicInputs.map((value, i) => `${BigInt(value) + (i === 0 ? 1n : 0n)}`);
    for (const on of chains) before(on.open);

    if (JSON.stringify(key.vk_gamma_2) === JSON.stringify(key.vk_delta_2)) {
      it("is refused by name by the commands", async () => {
        expectUnusable(await inProcess(["verify", ...files]), /gamma = delta/);
        expectUnusable(await inProcess(["verifier", files[0], "--out", scratchDir()]), /gamma = delta/);
      });
      for (const on of chains) {
        it(`is refused by name by the relayer, and by ${on.name} itself`, async () => {
          const wallet = await on.actor();
          await refused(on.client.send(wallet, "verifier/register", { key }), "forgeable_key", /gamma = delta/);
          const [beta, gamma, delta] = [key.vk_beta_2, key.vk_gamma_2, key.vk_delta_2].map((point) => readG2(point));
          // Cut to the module's limit, so that it is the points that are refused.
          const bytes = encodeKey({
            alpha: readG1(key.vk_alpha_1),
            beta,
            gamma,
            delta,
            ic: key.IC.slice(0, 65).map((point) => readG1(point)),
          });
          await refused(on.sendRaw(wallet, rawRegister(wallet.address, bytes)), "forgeable_key");
        });
      }
      return;
    }

    it("verifies with `proofrail verify`", async () =>
      expect(await inProcess(["verify", ...files])).to.include({ code: 0, stdout: "valid\n" }));

    it("verifies in its generated Solidity verifier, and not with an input changed", async () => {
      const { verify } = await deployGenerated(evm.signer(await evm.actor()), readKey(key));
      const words = proofWords(readProof(proof));
      expect([await verify(words, publicInputs), await verify(words, changed)]).to.deep.equal([true, false]);
    });

    for (const on of chains) {
      it(`verifies on ${on.name}, and not with an input changed`, async () => {
        const wallet = await on.actor();
        const { keyId } = await on.client.send(wallet, "verifier/register", { key });
        await refused(
          on.client.send(wallet, "verifier/record", { keyId, proof, publicInputs: changed }),
          proof.publicSignals ? "conflicting_inputs" : "invalid_proof",
        );
        await refused(
          on.sendRaw(wallet, rawRecord(wallet.address, keyId, proofWords(readProof(proof)), changed.map(BigInt))),
          "invalid_proof",
        );
        const { statementId } = await on.client.send(wallet, "verifier/record", { keyId, proof, publicInputs });
        // Another set holds the same statement, so this wallet need not be its first recorder.
        expect(await on.client.read("verifier/record", { statementId, recorder: wallet.address })).to.include({
          recorder: wallet.address,
        });
      });
    }
  });
}
