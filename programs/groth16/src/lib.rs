//! Groth16 verification on BN254, through Solana's `alt_bn128` syscalls. Only a batch allocates.
#![no_std]

mod batch;
mod fold;
mod key;
mod scalars;
mod verify;

pub use batch::{verify_batch, verify_batch_with_id};
pub use fold::{fold_inputs, fold_term, folded_key, input_term, key_size};
pub use key::{check_key, input_count, KeyError};
pub use verify::Groth16Error;

/// Checks one proof. `key` must be one that you trust, never the caller's.
/// Proofs are malleable, so stop replays with a nullifier or a state change, not with the proof's bytes.
// Not inlined, so that it is compiled for speed, as this crate is, in a program that is compiled for size.
#[inline(never)]
pub fn verify(key: &[u8], proof: &[u8; 256], inputs: &[[u8; 32]]) -> Result<(), Groth16Error> {
    verify::verify(key, proof, inputs)
}
