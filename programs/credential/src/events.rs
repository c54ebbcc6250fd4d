//! The names and fields are the EVM contract's.

use anchor_lang::prelude::*;
use verifier::state::Uint256;

#[event]
pub struct KeyAdded {
    pub issuer: Pubkey,
    pub key_id: [u8; 20],
    pub public_key: [u8; 32],
}

#[event]
pub struct KeyRetired {
    pub issuer: Pubkey,
    pub key_id: [u8; 20],
}

#[event]
pub struct Revoked {
    pub issuer: Pubkey,
    pub revision: u32,
    pub root: Uint256,
    pub serials: Vec<u64>,
}

#[event]
pub struct RequestSet {
    pub request_id: [u8; 32],
    pub owner: Pubkey,
}

#[event]
pub struct Passed {
    pub request_id: [u8; 32],
    pub account: Pubkey,
    pub issuer: Pubkey,
    pub proved_at: u64,
    pub nullifier: Uint256,
    pub disclosed: Vec<Uint256>,
}
