//! Groth16 verification on BN254, through Solana's `alt_bn128` syscalls. Only a batch allocates.
#![no_std]

mod batch;
mod fold;
mod key;
mod scalars;
mod verify;

pub use batch::verify_batch;
pub use fold::{fold_inputs, fold_term, folded_key, input_term, key_size};
pub use key::{check_key, input_count, KeyError};
pub use verify::{verify, Groth16Error};
