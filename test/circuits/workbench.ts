import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { groth16 } from "snarkjs";
import { CIRCUIT_FILES } from "../../host/circuit-folder.ts";
import { readJsonFile } from "../../host/files.ts";
import { readKey } from "../../sdk/groth16/key.ts";
import { readProof, readPublicInputs } from "../../sdk/groth16/proof.ts";
import { verifyProof } from "../../sdk/groth16/verify.ts";
import { releaseProver } from "../../sdk/proving/prove.ts";

/** Gives the enclosing suite a temporary folder with a cache of its own, and ends snarkjs' threads after it. */
export function useWorkbench() {
  let root: string;
  let outerCache: string | undefined;
  const path = (...parts: string[]) => join(root, ...parts);
  before(() => {
    root = realpathSync(mkdtempSync(join(tmpdir(), "proofrail-test-")));
    outerCache = process.env.PROOFRAIL_CACHE_DIR;
  });
  const useCache = (name = "cache") => {
    process.env.PROOFRAIL_CACHE_DIR = path(name);
  };
  before(() => useCache());
  afterEach(() => useCache());
  after(async () => {
    if (outerCache === undefined) delete process.env.PROOFRAIL_CACHE_DIR;
    else process.env.PROOFRAIL_CACHE_DIR = outerCache;
    rmSync(root, { recursive: true, force: true });
    await releaseProver();
  });
  const write = (name: string, content: string | Uint8Array) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
    return path(name);
  };
  return { path, write, useCache };
}

/** A circuit with private `a` and `b` and the output `c`. `head` is on line 2, and `body` on line 5. */
export function circuitSource(body = "c <== a * b;", head = "") {
  return [
    "pragma circom 2.1.0;",
    head,
    "template Main() {",
    "  signal input a; signal input b; signal output c;",
    `  ${body}`,
    "}",
    "component main = Main();",
  ].join("\n");
}

/** Expects a failure with this code and a one-line message, and returns it. */
export async function expectRefusal(work, code: string, message: string | RegExp) {
  const error = await (async () => (typeof work === "function" ? work() : work))().then(
    () => expect.fail(`expected ${code}`),
    (thrown) => thrown,
  );
  expect(error.code, error.message).to.equal(code);
  expect(error.message).not.to.match(/\p{Cc}/u);
  if (typeof message === "string") expect(error.message).to.contain(message);
  else expect(error.message).to.match(message);
  return error;
}

/** The verdict of snarkjs and of the SDK, which must agree, under the folder's verification key. */
export async function verifies(dir: string, { proof, publicInputs }) {
  const key = readJsonFile(join(dir, CIRCUIT_FILES.key), (json) => json);
  const { valid } = verifyProof(readKey(key), readProof(proof), readPublicInputs(publicInputs));
  expect(await groth16.verify(key, publicInputs, proof), "snarkjs' verdict").to.equal(valid);
  return valid;
}
