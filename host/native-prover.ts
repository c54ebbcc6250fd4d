// The Rust prover in prover/. The witness reaches it through a pipe, and never through a file.
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { backend } from "../sdk/proving/backend.ts";
import { packagePath } from "./paths.ts";

export const NATIVE_PROVER: string = packagePath("prover/target/release/proofrail-prover");

/** From now on this process proves natively, if that prover is built and PROOFRAIL_PROVER is not `snarkjs`. */
export function preferNativeProver(): void {
  if (process.env.PROOFRAIL_PROVER === "snarkjs" || !existsSync(NATIVE_PROVER)) return;
  // snarkjs then takes over, and makes the proof or says what is wrong.
  backend.preferred = (zkey, witness) => proveNatively(zkey, witness).catch(() => undefined);
}

export function proveNatively(zkey: Uint8Array, witness: Uint8Array): Promise<object> {
  return new Promise((resolve, reject) => {
    const { stdin } = execFile(NATIVE_PROVER, { env: {} }, (error, stdout, stderr) => {
      if (error) return reject(new Error(stderr.trim() || error.message));
      const [ax, ay, bx0, bx1, by0, by1, cx, cy] = stdout.trim().split("\n");
      const pi_b = [
        [bx0, bx1],
        [by0, by1],
        ["1", "0"],
      ];
      resolve({ pi_a: [ax, ay, "1"], pi_b, pi_c: [cx, cy, "1"], protocol: "groth16", curve: "bn128" });
    });
    // A prover that stops early breaks the pipe, and its exit says why.
    stdin?.on("error", () => {});
    for (const file of [zkey, witness]) {
      const length = Buffer.alloc(8);
      length.writeBigUInt64LE(BigInt(file.length));
      stdin?.write(length);
      stdin?.write(file);
    }
    stdin?.end();
  });
}
