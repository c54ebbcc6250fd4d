// prover/, built for this machine. The witness reaches it through a pipe, and never through a file.
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fromHex } from "../../sdk/crypto/bytes.ts";
import binary from "../../sdk/engine/binary.json" with { type: "json" };
import { failure } from "../../sdk/errors.ts";
import { decodeProof } from "../../sdk/groth16/points.ts";
import type { Prover } from "../../sdk/proving/prover.ts";
import { cacheDir } from "../cache-dir.ts";
import { sha256 } from "../sha256.ts";
import { keyFileOf } from "./key-files.ts";

export const NATIVE_NAME: string = `proofrail-prover${process.platform === "win32" ? ".exe" : ""}`;
/** The prover's exit code where the key or the witness is at fault. */
const DAMAGED = 2;
const REBUILD = "build it again with proofrail build-prover, or set PROOFRAIL_PROVER=wasm";

/** One for each source and processor, so that neither an upgrade nor a shared cache runs another's build. */
export function nativeProverPath(): string {
  const id = sha256(Buffer.from([binary.source, process.platform, process.arch, cpus()[0]?.model].join()));
  return join(cacheDir(), "prover", id.slice(2, 18), NATIVE_NAME);
}

export function isNativeBuilt(): boolean {
  try {
    return existsSync(nativeProverPath());
  } catch {
    // With no home folder there is no cache, and WebAssembly needs none.
    return false;
  }
}

export const nativeProver: Prover = {
  name: "native",
  prove(zkey, witness, { onProgress, signal }) {
    const mapped = [keyFileOf(zkey) ?? []].flat();
    const child = spawn(nativeProverPath(), mapped, { env: {}, signal, killSignal: "SIGKILL" });
    // A prover that stops early breaks the pipe, and its exit says why. The pipe stays open, or the prover would stop.
    child.stdin.on("error", () => {});
    for (const file of mapped.length > 0 ? [witness] : [witness, zkey]) {
      const length = Buffer.alloc(8);
      length.writeBigUInt64LE(BigInt(file.length));
      child.stdin.write(length);
      child.stdin.write(file);
    }
    let [proof, said] = ["", ""];
    child.stderr.setEncoding("utf8").on("data", (text) => (said += text));
    return new Promise((resolve, reject) => {
      const fail = (cause: string, mend = REBUILD): void =>
        reject(failure("prover_failed", `the native prover ${cause}; ${mend}`));
      createInterface(child.stdout).on("line", (line) => {
        const [word, value = ""] = line.split(" ");
        try {
          if (word === "proof") proof = value;
          else if (word === "progress" && !child.killed) onProgress?.(Number(value));
        } catch (error) {
          child.kill("SIGKILL");
          reject(error);
        }
      });
      child.on("error", (error: NodeJS.ErrnoException) => fail(`did not start (${error.code})`));
      child.on("close", (code, killer) => {
        const cause = said.replace(/\s+/g, " ").trim();
        if (code === 0 && /^[\da-f]{512}$/.test(proof)) resolve(decodeProof(fromHex(`0x${proof}`)));
        else if (code === DAMAGED) reject(failure("invalid_circuit", cause));
        else if (killer === "SIGKILL") fail("was killed", "the machine may have run out of memory");
        else fail(`${killer ? `was ended by ${killer}` : `exited with ${code} and no proof`}${cause && `: ${cause}`}`);
      });
    });
  },
};
