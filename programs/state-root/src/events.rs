//! The same names and fields as the EVM contract's.

use anchor_lang::prelude::*;
use verifier::state::Uint256;

#[event]
pub struct TrackOpened {
    pub track_id: [u8; 32],
    pub opener: Pubkey,
    pub key_id: [u8; 32],
    pub root: Uint256,
    pub validators: Vec<[u8; 20]>,
    pub threshold: u8,
}

#[event]
pub struct Committed {
    pub track_id: [u8; 32],
    pub sequence: u64,
    pub old_root: Uint256,
    pub new_root: Uint256,
    pub data: Uint256,
}

#[event]
pub struct ValidatorsChanged {
    pub track_id: [u8; 32],
    pub epoch: u32,
    pub validators: Vec<[u8; 20]>,
    pub threshold: u8,
}
