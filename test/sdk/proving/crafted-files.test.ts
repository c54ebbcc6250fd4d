// Proving files as a relayer would craft them, to learn a secret from the proof.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { readCircuitFolder } from "../../../host/circuit-folder.ts";
import { snarkjsProver } from "../../../host/provers/snarkjs.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { randomSalt } from "../../../sdk/crypto/field.ts";
import { readSections } from "../../../sdk/groth16/formats/sections.ts";
import { ZKEY, ZKEY_HEADER } from "../../../sdk/groth16/formats/zkey.ts";
import { provePayment } from "../../../sdk/orderbook/payment.ts";
import { prove } from "../../../sdk/proving/prove.ts";
import { backend } from "../../../sdk/proving/prover.ts";
import { wasmProver } from "../../../sdk/proving/wasm-prover.ts";
import { thresholdCommitment } from "../../../sdk/verifier/threshold.ts";
import { setupCircuit } from "../../../toolchain/keys/setup.ts";
import { Market, receiptFor } from "../../orderbook/market.ts";
import { chains, evm } from "../../support/chains.ts";
import { scratchDir } from "../../support/cli.ts";
import { asRemote } from "../../support/dishonest.ts";
import { refused } from "../../support/refusal.ts";

/** Takes the `payment` circuit's input, and shows the account where the nullifier should be. */
const TELLTALE = `pragma circom 2.1.0;
template Telltale() {
  signal input payee; signal input rail; signal input claim; signal output nullifier;
  signal input payment; signal input account; signal input amount; signal input paidAt; signal input completed;
  signal input attestorKey[2]; signal input signature[3]; signal input name; signal input salt;
  nullifier <== account * completed;
}
component main {public [payee, rail, claim]} = Telltale();`;

describe("crafted proving files", () => {
  const input = { value: 3700, salt: randomSalt(), threshold: 3000, account: 1 };
  const { choose } = backend;
  for (const on of chains) before(on.open);
  afterEach(() => {
    backend.choose = choose;
  });

  for (const prover of [undefined, wasmProver, snarkjsProver])
    it(`give no proof by ${prover?.name ?? "the usual prover"} that a guess can be matched with, though the key cancels its randomness`, async () => {
      if (prover) backend.choose = async () => prover;
      const { keyId } = evm.manifest.circuits.threshold;
      const circuit = await evm.client.circuit(keyId);
      const sections = readSections(circuit.zkey, "zkey");
      for (const at of [ZKEY_HEADER.beta1, ZKEY_HEADER.delta1]) sections.get(ZKEY.header).fill(0, at, at + 64);
      sections.get(ZKEY.b1).fill(0);

      const [seen, guess] = [await prove(circuit, input), await prove(circuit, input)];
      for (const point of ["pi_a", "pi_b", "pi_c"]) expect(guess.proof[point]).not.to.deep.equal(seen.proof[point]);
      for (const on of chains) {
        const { transactions } = await on.client.send(await on.actor(), "verifier/record", { keyId, ...seen });
        expect(transactions[0].events[0].name).to.equal("Recorded");
      }
    });

  it("give no proof of a payment whose public inputs are not the reservation's", async () => {
    const [dir, market, wallet] = [scratchDir(), new Market(evm), await evm.actor()];
    writeFileSync(join(dir, "telltale.circom"), TELLTALE);
    await setupCircuit(join(dir, "telltale.circom"), join(dir, "keys"));
    const deal = await market.reserve(wallet, await market.offer(wallet));
    const proving = provePayment(readCircuitFolder(join(dir, "keys")), { ...deal, receipt: receiptFor(deal) });
    await refused(proving, "invalid_circuit", /has changed a public input/);
  });

  it("from a relayer elsewhere prove nothing until the public inputs are named", async () => {
    const client = new RelayerClient(asRemote(evm.url)).network(evm.name, {
      deployment: evm.manifest,
      node: evm.rpcUrl,
    });
    const circuit = await client.circuit(evm.manifest.circuits.threshold.keyId);
    await refused(prove(circuit, input), "needs_public_inputs", /prove\(circuit, input, \{ publicInputs \}\)/);
    const publicInputs = [`${thresholdCommitment(BigInt(input.value), input.salt)}`, "3000", "1"];
    expect((await prove(circuit, input, { publicInputs })).publicInputs).to.deep.equal(publicInputs);
  });
});
