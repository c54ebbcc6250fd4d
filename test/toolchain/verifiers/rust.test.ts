import { readFileSync } from "node:fs";
import { expect } from "chai";
import { readJsonFile } from "../../../host/files.ts";
import { packagePath } from "../../../host/paths.ts";
import { measureSolanaVerify } from "../../../scripts/bench/verify-solana.ts";
import { readKey } from "../../../sdk/groth16/key.ts";
import { readProof, readPublicInputs } from "../../../sdk/groth16/proof.ts";
import { rustVerifier } from "../../../toolchain/verifiers/rust.ts";
import { behavesAsVerifier } from "../../support/rust-verifier.ts";

const file = (name) => packagePath("test/programs/only-verify", name);

// Compiling needs Rust, so this runs a committed build. test/toolchain compiles a fresh module.
describe("the generated Rust module", () => {
  it("is what the committed program was built from", () => {
    const generated = rustVerifier(readJsonFile(file("verification_key.json"), readKey));
    expect(readFileSync(file("src/groth16_verifier.rs"), "utf8")).to.equal(generated);
  });

  behavesAsVerifier(() => ({
    binary: readFileSync(file("../bin/only_verify.so")),
    proof: readJsonFile(file("proof.json"), readProof),
    inputs: readJsonFile(file("public.json"), readPublicInputs),
  }));

  it("uses no more compute units than groth16-solana's published figure", () => {
    expect(measureSolanaVerify().value).to.be.within(77_786, 78_293);
  });
});
