//! Groth16 verification on BN254, through Solana's `alt_bn128` syscalls. It allocates nothing.
#![no_std]

mod key;
mod verify;

pub use key::{check_key, input_count, KeyError};
pub use verify::{verify, Groth16Error};
