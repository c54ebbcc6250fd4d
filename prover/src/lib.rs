//! Groth16 on BN254, for snarkjs' `.zkey` and `.wtns` files. `native` and `wasm` are its two ways in.
pub mod curve;
pub mod encoding;
pub mod field;
pub mod files;
#[cfg(not(target_family = "wasm"))]
pub mod native;
pub mod poseidon;
pub mod proof;
pub mod quotient;
pub mod sum;
// Clippy reads it too, where it has no standard library for WebAssembly.
#[cfg(any(target_family = "wasm", clippy))]
mod wasm;

/// An error says what is wrong with a file. It never holds anything of the witness' values.
pub type Result<T> = std::result::Result<T, String>;
