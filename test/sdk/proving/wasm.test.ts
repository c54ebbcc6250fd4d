import { expect } from "chai";
import { proveWitness } from "../../../sdk/proving/prove-witness.ts";
import { proveOnThreads, wasmProver } from "../../../sdk/proving/wasm-prover.ts";
import { behavesAsAProver, circuitWith, snarkjsAccepts } from "./behaviour.ts";

describe("the WebAssembly prover", () => {
  behavesAsAProver(wasmProver);

  it("comes to the same sums however many threads share them, and in however many pieces", async () => {
    const { zkey, witness, publicInputs } = await circuitWith("65 rows");
    const whole = await proveOnThreads(zkey, witness, {}, { threads: 1, piecePoints: 1000 });
    expect(await snarkjsAccepts(zkey, publicInputs, whole)).to.equal(true);
    for (const plan of [
      { threads: 2, piecePoints: 64 },
      { threads: 3, piecePoints: 7 },
      { threads: 9, piecePoints: 1000 },
    ])
      expect(await proveOnThreads(zkey, witness, {}, plan)).to.deep.equal(whole);
  });

  it("leaves no thread behind, whether it succeeds, is cancelled, or its caller's handler throws", async () => {
    const [{ zkey, witness }, controller, threads] = [await circuitWith("65 rows"), new AbortController(), []];
    const note = (worker) => threads.push(worker);
    const fail = () => expect.fail("handler");
    process.on("worker", note);
    const watches = [{}, { signal: controller.signal, onProgress: () => controller.abort() }, { onProgress: fail }];
    const ends = await Promise.allSettled(watches.map((watch) => proveWitness(zkey, witness, watch, wasmProver)));
    process.off("worker", note);
    expect(ends.map(({ reason }) => reason?.name)).to.deep.equal([undefined, "AbortError", "AssertionError"]);
    expect(threads.map(({ threadId }) => threadId)).to.deep.equal([-1, -1, -1]);
  });
});
