use anchor_lang::prelude::*;

use crate::state::Uint256;

#[event]
pub struct KeyRegistered {
    pub key_id: [u8; 32],
    pub input_count: u8,
}

#[event]
pub struct Recorded {
    pub statement_id: [u8; 32],
    pub key_id: [u8; 32],
    pub recorder: Pubkey,
    pub public_inputs: Vec<Uint256>,
    pub document_hash: [u8; 32],
    pub cid: String,
}

#[event]
pub struct NameSet {
    pub name: String,
    pub key_id: [u8; 32],
    pub owner: Pubkey,
    pub version: u32,
}

#[event]
pub struct NameTransferred {
    pub name: String,
    pub previous_owner: Pubkey,
    pub new_owner: Pubkey,
}
