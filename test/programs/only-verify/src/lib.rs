//! A user's own Anchor program around the module that `proofrail verifier` writes. It only verifies.

use anchor_lang::prelude::*;

mod groth16_verifier;

use groth16_verifier::{verify_proof, verify_proofs, PUBLIC_INPUTS};

declare_id!("EV8wag2ecpn1GhymVBStWjmhfgKqfXz1iBYCD8ywvZ66");

#[program]
pub mod only_verify {
    use super::*;

    pub fn verify(_ctx: Context<Verify>, proof: [u8; 256], inputs: [[u8; 32]; PUBLIC_INPUTS]) -> Result<()> {
        verify_proof(&proof, &inputs).map_err(|error| ProgramError::Custom(error as u32).into())
    }

    pub fn verify_batch(
        _ctx: Context<Verify>,
        proofs: Vec<[u8; 256]>,
        inputs: Vec<[[u8; 32]; PUBLIC_INPUTS]>,
    ) -> Result<()> {
        verify_proofs(&proofs, &inputs).map_err(|error| ProgramError::Custom(error as u32).into())
    }
}

#[derive(Accounts)]
pub struct Verify {}
