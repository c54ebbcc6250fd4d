import { expect } from "chai";
import { Contract } from "ethers";
import { deployContract } from "../../scripts/bench/deploy-contract.ts";
import { disclosedWord, encodeValue } from "../../sdk/credential/values.ts";
import { toHex } from "../../sdk/crypto/bytes.ts";
import { encodeKey } from "../../sdk/groth16/key.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { claimsOf } from "../support/batches.ts";
import { evm } from "../support/chains.ts";
import { trapdoorKey } from "../support/trapdoor.ts";

describe("the Solidity libraries, in a contract that does not check for them", () => {
  const { points } = trapdoorKey(2);
  const key = encodeKey(points);
  let libraries;
  const errorOf = (call) => call.catch(({ revert }) => revert?.name);

  before(evm.open);
  before(async () => {
    const [artifact, signer] = [readArtifact("test/contracts/Libraries"), evm.signer(await evm.actor())];
    libraries = new Contract(await deployContract(signer, artifact), artifact.abi, signer);
  });

  it("take no key with bytes after its last point", async () =>
    expect(await errorOf(libraries.truncate(Uint8Array.of(...key, 0), 1))).to.equal("InvalidKey"));

  it("cut a key to no more inputs than it has", async () => {
    expect(await libraries.truncate(key, 1)).to.equal(toHex(key.subarray(0, -64)));
    expect(await errorOf(libraries.truncate(key, 3))).to.equal("WrongInputCount");
  });

  it("fold no more inputs than a key has, and none into a point off the curve", async () => {
    expect(await libraries.fold(key, [0, 0])).to.equal(toHex(key.subarray(0, -128)));
    expect(await errorOf(libraries.fold(key, [1, 2, 3]))).to.equal("WrongInputCount");
    const broken = encodeKey({ ...points, ic: points.ic.with(1, [1n, 1n]) });
    expect(await errorOf(libraries.fold(broken, [2]))).to.equal("InvalidKey");
  });

  for (const [secret, offCurve] of Object.entries({
    alpha: () => ({ alpha: [1n, 1n] }),
    ic1: ({ ic }) => ({ ic: ic.with(1, [1n, 1n]) }),
  }))
    it(`do not let a key's ${secret} that is off the curve drop out of a batch's equation`, async () => {
      const without = trapdoorKey(1, "no term", { [secret]: 0n });
      const [{ words, inputs }] = claimsOf(without, 1);
      // A precompile that refuses a point leaves a 64th of the gas, which must still pay for the pairing.
      const holds = (points) => libraries.verifyBatch(encodeKey(points), [words], [inputs], { gasLimit: 29_000_000 });
      expect(await holds(without.points)).to.equal(true);
      expect(await holds({ ...without.points, ...offCurve(without.points) })).to.equal(false);
    });

  it("read no claim as another kind than it is", async () => {
    expect(await libraries.toInteger(disclosedWord(encodeValue(-3)))).to.equal(-3n);
    expect(await errorOf(libraries.toInteger(disclosedWord(encodeValue("1960-04-12"))))).to.equal("WrongKind");
  });
});
