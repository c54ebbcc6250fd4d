// What child.ts is to Node, for a browser.

declare global {
  interface Window {
    timeProof(prover: "wasm" | "snarkjs"): Promise<number>;
  }
}

async function fetched(name: string): Promise<Uint8Array> {
  return new Uint8Array(await (await fetch(name)).arrayBuffer());
}

window.timeProof = async (prover) => {
  const [zkey, witness] = [await fetched("zkey"), await fetched("witness")];
  const prove =
    prover === "wasm"
      ? (await import("../../../sdk/proving/prove-witness.ts")).proveWitness
      : (await import("snarkjs")).groth16.prove;
  const start = performance.now();
  await prove(zkey, witness);
  return (performance.now() - start) / 1000;
};

export {};
