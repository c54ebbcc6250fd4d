import { readdirSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { verifyFiles } from "../../cli/commands/verify.ts";
import { readKeyFile } from "../../cli/proof-files.ts";
import { COORDINATE_MODULUS } from "../../sdk/crypto/field.ts";
import { keyIdOf } from "../../sdk/groth16/key.ts";
import { readProof, writeProof } from "../../sdk/groth16/proof.ts";
import { stringifyJson } from "../../sdk/parsing/json.ts";
import { statementIdOf } from "../../sdk/verifier/fields.ts";
import { chains, evm } from "../support/chains.ts";
import { expectUnusable, scratchDir } from "../support/cli.ts";
import { http } from "../support/http.ts";
import { inProcess } from "../support/in-process.ts";
import { refused } from "../support/refusal.ts";
import { arkworks, calldata, gnark, u64le, zkeyOf, zkeySections, zokrates } from "../support/tool-files.ts";
import { trapdoorKey } from "../support/trapdoor.ts";

describe("other tools' files, in the commands and over HTTP", () => {
  const { points, key, inputs, prove } = trapdoorKey(2);
  const [proof, keyId, dir] = [readProof(prove()), keyIdOf(points), scratchDir()];
  function save(name, content) {
    writeFileSync(join(dir, name), content instanceof Uint8Array ? content : stringifyJson(content));
    return join(dir, name);
  }
  const binaryKey = save("vk.bin", gnark.key(points, true));
  const bare = [save("proof.json", prove()), save("inputs.bin", arkworks.inputs(inputs))];
  for (const on of chains) before(on.open);

  it("asks for --format where bytes can be read in two ways, and then verifies", async () => {
    expectUnusable(await inProcess(["verify", binaryKey, ...bare]), /inputs\.bin: .*--format.*\(ambiguous_format\)/);
    expect(await inProcess(["verify", binaryKey, ...bare, "--format", "arkworks"])).to.include({
      code: 0,
      stdout: "valid\n",
    });
  });

  it("takes the inputs from the proof's file, and says where it looked if there are none", async () => {
    expect(verifyFiles(binaryKey, save("zokrates.json", zokrates.proof(proof, inputs)))).to.deep.equal({
      valid: true,
      keyId,
    });
    await refused(
      () => verifyFiles(binaryKey, bare[0]),
      "unreadable_file",
      /public\.json: no such file, and .*proof\.json holds no/,
    );
  });

  it("writes the verifiers from a .zkey of gigabytes, and refuses one that is cut short", async () => {
    const head = zkeyOf([...zkeySections(points), [5, Buffer.alloc(0)]]);
    head.set(u64le(5 * 2 ** 30), head.length - 8);
    const zkey = save("large.zkey", head);
    await refused(() => readKeyFile(zkey), "invalid_key", /large\.zkey: .*cut short/);
    // This leaves a hole, which takes no room on the disk.
    truncateSync(zkey, head.length + 5 * 2 ** 30);
    const { stdout } = await inProcess(["verifier", zkey, "--out", join(dir, "out"), "--json"]);
    expect(JSON.parse(stdout)).to.include({ keyId });
    expect(readdirSync(join(dir, "out"))).to.include("Groth16Verifier.sol");
  });

  it("records a binary proof with `tx`", async () => {
    const wallet = await evm.actor();
    await evm.client.send(wallet, "verifier/register", { key: gnark.key(points, false) });
    const files = [
      "--proof",
      save("proof.bin", gnark.proof(proof, true, [])),
      "--public-inputs",
      save("witness.bin", gnark.witness(inputs, [5n])),
    ];
    const args = [
      "tx",
      "verifier/record",
      "--network",
      evm.name,
      "--url",
      evm.url,
      "--key-id",
      keyId,
      ...files,
      "--json",
    ];
    const { stdout, stderr } = await inProcess(args, { env: { PROOFRAIL_SECRET_KEY: wallet.secret } });
    expect(stderr).to.equal("");
    expect(JSON.parse(stdout)).to.include({ statementId: statementIdOf(keyId, inputs) });
  });

  it("verifies over HTTP from base64, hex and text, and says why a proof fails", async () => {
    const verify = async (fields) => (await http(`${evm.url}/v1/proofs/verify`, { key, ...fields })).body;
    const text = JSON.stringify(calldata(proof, inputs)).slice(1, -1);
    expect(await verify({ key: arkworks.key(points, true).toString("base64"), proof: text })).to.deep.equal({
      valid: true,
      keyId,
    });
    const fields = { proof: prove(), publicInputs: arkworks.inputs(inputs).toString("hex") };
    expect((await verify(fields)).error).to.deep.include({
      code: "ambiguous_format",
      details: { formats: ["arkworks", "calldata"] },
    });
    expect(await verify({ ...fields, format: "arkworks" })).to.deep.equal({ valid: true, keyId });
    expect((await verify({ ...fields, format: "halo2" })).error.message).to.match(
      /^format: expected one of snarkjs, gnark/,
    );
    const negated = writeProof({ ...proof, a: [proof.a[0], COORDINATE_MODULUS - proof.a[1]] });
    expect((await verify({ proof: negated, publicInputs: inputs })).reason).to.match(/A negated/);
  });

  for (const on of chains) {
    it(`records a proof with the inputs of its file on ${on.name}, and names what is wrong with another`, async () => {
      const wallet = await on.actor();
      await on.client.send(wallet, "verifier/register", { key: zokrates.key(points) });
      const record = (fields) => on.client.send(wallet, "verifier/record", { keyId, ...fields });
      const [x1, x0, y1, y0] = proof.b;
      await refused(record({ proof: calldata({ ...proof, b: [x0, x1, y0, y1] }, inputs) }), "invalid_proof", /swapped/);
      await refused(
        record({ proof: calldata(proof, inputs), publicInputs: [1, 2] }),
        "conflicting_inputs",
        /^publicInputs: /,
      );
      await refused(record({ proof: prove() }), "invalid_request", /^publicInputs: is required/);
      expect(await record({ proof: calldata(proof, inputs) })).to.include({
        statementId: statementIdOf(keyId, inputs),
      });
    });
  }
});
