//! The `payment` circuit's public inputs are the nullifier, the payee, the rail and the claim. The middle two are the
//! same for every fill of an order, so they are multiplied into the key once, when the order is made.

use anchor_lang::prelude::*;
use proofrail_groth16::{fold_inputs, folded_key, key_size, verify, Groth16Error};
use verifier::state::Uint256;

use crate::errors::OrderbookError;

pub const PUBLIC_INPUTS: usize = 4;

pub fn fold(key: &[u8], payee: [u8; 32], rail: [u8; 32]) -> Result<[u8; 64]> {
    fold_inputs(key, &[(1, payee), (2, rail)]).map_err(refusal)
}

/// Not inlined: the pairing's input would take the handler's frame past 4,096 bytes.
#[inline(never)]
pub fn check(key: &[u8], folded: &[u8; 64], proof: &[Uint256; 8], nullifier: [u8; 32], claim: [u8; 32]) -> Result<()> {
    let key = folded_key::<{ key_size(2) }>(key, folded, &[0, 3]).map_err(refusal)?;
    verify(&key, &Uint256::proof_bytes(proof), &[nullifier, claim]).map_err(refusal)
}

fn refusal(error: Groth16Error) -> Error {
    match error {
        Groth16Error::InputOutOfField => OrderbookError::InputOutOfField.into(),
        _ => OrderbookError::InvalidProof.into(),
    }
}
