import { readFileSync } from "node:fs";
import { packagePath } from "../../host/paths.ts";
import { fromHex } from "../../sdk/crypto/bytes.ts";
import { encodeKey, inputCount, keyIdOf, type VerificationKey } from "../../sdk/groth16/key.ts";

/** The source of `groth16_verifier.rs`: the key, then the very code that the `verifier` program runs. */
export function rustVerifier(key: VerificationKey): string {
  const bytes = encodeKey(key);
  return `// SPDX-License-Identifier: MIT
//! Groth16 verifier for one key, written by \`proofrail verifier\`.
//!
//! Add \`solana-define-syscall = "3"\` to your program's dependencies and \`mod groth16_verifier;\` to its source.
#![allow(dead_code, unexpected_cfgs)]

pub const PUBLIC_INPUTS: usize = ${inputCount(key)};

/// The key's id in the \`verifier\` module.
#[rustfmt::skip]
pub const KEY_ID: [u8; 32] = ${byteArray(fromHex(keyIdOf(key)))};

#[rustfmt::skip]
pub static KEY: [u8; ${bytes.length}] = ${byteArray(bytes)};

/// Checks a proof against [\`KEY\`]. Each input is 32 big-endian bytes. See [\`verify\`].
#[inline(never)]
pub fn verify_proof(proof: &[u8; 256], inputs: &[[u8; 32]; PUBLIC_INPUTS]) -> Result<(), Groth16Error> {
    verify(&KEY, proof, inputs)
}

/// Checks several proofs against [\`KEY\`] at once, each with its own inputs. See [\`verify_batch\`].
pub fn verify_proofs(proofs: &[[u8; 256]], inputs: &[[[u8; 32]; PUBLIC_INPUTS]]) -> Result<(), Groth16Error> {
    if inputs.len() != proofs.len() {
        return Err(Groth16Error::WrongInputCount);
    }
    verify_batch_with_id(&KEY, &KEY_ID, proofs, inputs.as_flattened()).map(drop)
}
${["verify", "batch", "scalars"].map(bodyOf).join("")}`;
}

/** A file of the crate, without its heading or its imports of the others. */
function bodyOf(name: string): string {
  return readFileSync(packagePath(`programs/groth16/src/${name}.rs`), "utf8")
    .replace(/^(\/\/!.*\r?\n)+/, "")
    .replace(/^\r?\n(use crate::[^;]+;\r?\n)+/m, "");
}

function byteArray(bytes: Uint8Array): string {
  const items = Array.from(bytes, (byte) => `0x${byte.toString(16).padStart(2, "0")},`);
  const rows = Array.from({ length: items.length / 16 }, (_, row) => items.slice(16 * row, 16 * row + 16).join(" "));
  return `[\n    ${rows.join("\n    ")}\n]`;
}
