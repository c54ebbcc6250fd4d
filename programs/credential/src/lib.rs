//! Issuers of credentials, requests about them, and the accounts that have passed.
//!
//! A request trusts each issuer that it lists, which can sign any claim for anyone. No request's key ever changes,
//! but whoever holds the program's upgrade authority can replace this code.
//!
//! Another program asks [`state::Pass::load`], or takes a proof itself with [`check::Evidence`].

use anchor_lang::prelude::*;
use verifier::state::Uint256;

pub mod check;
pub mod disclosed;
pub mod errors;
pub mod events;
pub mod extension;
pub mod instructions;
pub mod state;

use check::Answer;
use instructions::*;
use state::Terms;

declare_id!(Pubkey::from_str_const(env!("PROGRAM_ID")));

#[program]
pub mod credential {
    use super::*;

    /// Once, by the program's upgrade authority. `cluster_tag` is the cluster's genesis hash.
    pub fn initialize(ctx: Context<Initialize>, key_id: [u8; 32], cluster_tag: [u8; 32]) -> Result<()> {
        instructions::initialize::handle(ctx, key_id, cluster_tag)
    }

    /// Lets a key sign for the issuer, which has at most 8 at once.
    pub fn add_key(ctx: Context<ChangeKeys>, key_id: [u8; 20], public_key: [u8; 32]) -> Result<()> {
        instructions::keys::add(ctx, key_id, public_key)
    }

    /// From now on, no credential that the key signed is accepted as the issuer's. Its passes end for good.
    pub fn retire_key(ctx: Context<ChangeKeys>, key_id: [u8; 20]) -> Result<()> {
        instructions::keys::retire(ctx, key_id)
    }

    /// Revokes 1 to 64 credentials. `root` is the issuer's word, and `revision` the one that it was computed from.
    /// Each of the issuer's passes then ends after its request's `max_root_age`, unless it is renewed.
    pub fn revoke(ctx: Context<Revoke>, serials: Vec<u64>, root: Uint256, revision: u32) -> Result<()> {
        instructions::revoke::handle(ctx, serials, root, revision)
    }

    /// Stores a request for good. Its document is the buffer's bytes, if one is passed, or else `document`.
    pub fn set_request(ctx: Context<SetRequest>, request_id: [u8; 32], terms: Terms, document: Vec<u8>) -> Result<()> {
        instructions::set_request::handle(ctx, request_id, terms, document)
    }

    /// Records that `account` has passed. The proof must be later than its last for this request. A nullifier can be
    /// used again only to renew the pass that it gave.
    pub fn submit(ctx: Context<Submit>, answer: Answer) -> Result<()> {
        instructions::submit::handle(ctx, answer)
    }
}
