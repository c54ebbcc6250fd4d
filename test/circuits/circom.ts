// Circom inside this process. Half of a small compile is the engine's work on the compiler itself, which is done once here.
import fs from "node:fs";
import { createRequire } from "node:module";
import { bindings, CircomRunner } from "circom2";

let compiler;

/** Paths in `args` are relative to `dir`. */
export async function circom(dir: string, args: string[]): Promise<void> {
  compiler ??= WebAssembly.compile(fs.readFileSync(createRequire(import.meta.url).resolve("circom2/circom.wasm")));
  let printed = "";
  function writeSync(fd, bytes, offset, length, position) {
    if (fd > 2) return fs.writeSync(fd, bytes, offset, length, position);
    printed += Buffer.from(bytes.subarray(offset, offset + length));
    return length;
  }
  const runner = new CircomRunner({
    args,
    preopens: { ".": dir },
    bindings: { ...bindings, fs: { ...fs, writeSync } },
  });
  runner.compile = () => compiler;
  try {
    await runner.execute();
  } catch (cause) {
    throw new Error(`circom failed: ${printed}`, { cause });
  } finally {
    for (const { real } of runner.wasi.FD_MAP.values()) if (real > 2) fs.closeSync(real);
  }
}
