import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../host/paths.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { checkKey } from "../../sdk/groth16/key.ts";
import { readProof } from "../../sdk/groth16/proof.ts";
import { prove, releaseProver } from "../../sdk/proving/prove.ts";
import { loadCircuit } from "../../toolchain/keys/load.ts";
import { buildCrate } from "../../toolchain/programs/routes.ts";
import { writeVerifiers } from "../../toolchain/verifiers/write.ts";
import { scratchDir } from "../support/cli.ts";
import { behavesAsVerifier } from "../support/rust-verifier.ts";

const MANIFEST = `[package]
name = "users-own"
version = "0.1.0"
edition = "2021"

[lib]
crate-type = ["cdylib", "lib"]

[dependencies]
anchor-lang = { version = "1.2", features = ["event-cpi", "init-if-needed"] }
solana-define-syscall = "3"

[lints.rust]
unexpected_cfgs = "allow"

[profile.release]
lto = "fat"
codegen-units = 1
overflow-checks = true
panic = "abort"
`;

describe("a freshly generated Rust module, in a user's own Anchor crate", function () {
  this.timeout(900_000);
  after(releaseProver);

  behavesAsVerifier(async () => {
    const [crate, circuit] = [scratchDir(), await loadCircuit("circuits/threshold.circom")];
    mkdirSync(join(crate, "src"));
    writeFileSync(join(crate, "Cargo.toml"), MANIFEST);
    copyFileSync(packagePath("Cargo.lock"), join(crate, "Cargo.lock"));
    copyFileSync(packagePath("test/programs/only-verify/src/lib.rs"), join(crate, "src/lib.rs"));
    writeVerifiers(checkKey(keyInZkey(circuit.zkey)), join(crate, "src"));
    const { proof, publicInputs } = await prove(circuit, { value: 2, salt: 3, threshold: 1, account: 4 });
    return { binary: buildCrate(crate), proof: readProof(proof), inputs: publicInputs.map(BigInt) };
  });
});
