//! Groth16 verification on BN254, through Solana's `alt_bn128` syscalls. It allocates nothing.
#![no_std]

mod fold;
mod key;
mod verify;

pub use fold::{fold_inputs, folded_key, key_size};
pub use key::{check_key, input_count, KeyError};
pub use verify::{verify, Groth16Error};
