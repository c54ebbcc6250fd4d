//! Keeps the roots of off-chain systems, in order.
//!
//! Anyone may open a track, so a root means something only if you trust its track's key, or a quorum of its
//! validators, who can sign any root. Whoever holds the program's upgrade authority can replace this code.

use anchor_lang::prelude::*;
use verifier::state::Uint256;

pub mod errors;
pub mod events;
pub mod instructions;
mod quorum;
pub mod state;

use instructions::*;

declare_id!(Pubkey::from_str_const(env!("PROGRAM_ID")));

#[program]
pub mod state_root {
    use super::*;

    /// Once, by the program's upgrade authority. `cluster_tag` is the cluster's genesis hash.
    pub fn initialize(ctx: Context<Initialize>, cluster_tag: [u8; 32]) -> Result<()> {
        instructions::initialize::handle(ctx, cluster_tag)
    }

    /// With no validators, the track advances by proof. `track_id` must be the hash of the cluster, this program, the
    /// opener, the nonce and the rest.
    pub fn open(
        ctx: Context<Open>,
        track_id: [u8; 32],
        key_id: [u8; 32],
        root: Uint256,
        validators: Vec<[u8; 20]>,
        threshold: u8,
        nonce: [u8; 32],
    ) -> Result<()> {
        let track = state::Track {
            format: state::FORMAT,
            track_id,
            key_id,
            root,
            sequence: 0,
            epoch: 0,
            threshold,
            validators,
        };
        instructions::open::handle(ctx, track, nonce)
    }

    /// By anyone. The proof's domain is the top 184 bits of the track's id, then `sequence` in 64.
    pub fn commit(
        ctx: Context<Advance>,
        sequence: u64,
        new_root: Uint256,
        data: Uint256,
        proof: [Uint256; 8],
    ) -> Result<()> {
        instructions::commit::by_proof(ctx, sequence, new_root, data, &proof)
    }

    /// By anyone. The signatures are 65 bytes each, of the same message as on EVM.
    pub fn commit_signed(
        ctx: Context<Advance>,
        sequence: u64,
        new_root: Uint256,
        data: Uint256,
        deadline: u64,
        signatures: Vec<u8>,
    ) -> Result<()> {
        instructions::commit::by_validators(ctx, sequence, new_root, data, deadline, &signatures)
    }

    /// By anyone, with the present quorum's signatures.
    pub fn rotate(
        ctx: Context<Rotate>,
        validators: Vec<[u8; 20]>,
        threshold: u8,
        deadline: u64,
        signatures: Vec<u8>,
    ) -> Result<()> {
        instructions::rotate::handle(ctx, validators, threshold, deadline, &signatures)
    }
}
