//! The accounts. Each starts with the version of its layout, which is zero only inside the instruction that makes it.
//! Each is made only at its seeds and never closed, so its type and its own fields identify it.

use anchor_lang::prelude::*;
use verifier::state::Uint256;

use crate::quorum::MAX_VALIDATORS;

pub const FORMAT: u8 = 1;

/// At `["config"]`, and never changed.
#[account]
#[derive(InitSpace)]
pub struct Config {
    pub format: u8,
    /// The cluster's genesis hash, which a program cannot read for itself.
    pub cluster_tag: [u8; 32],
}

/// At `["track", track_id]`. With no validators, it advances by proof.
#[account]
pub struct Track {
    pub format: u8,
    pub track_id: [u8; 32],
    /// By validators, the key that they are asked to check proofs with, or zero. The program does not use it then.
    pub key_id: [u8; 32],
    pub root: Uint256,
    pub sequence: u64,
    /// How often the validators have changed.
    pub epoch: u32,
    pub threshold: u8,
    pub validators: Vec<[u8; 20]>,
}

impl Track {
    pub const SPACE: usize = 8 + 1 + 3 * 32 + 8 + 4 + 1 + 4 + 20 * MAX_VALIDATORS;

    pub(crate) fn has_key(&self) -> bool {
        self.key_id != [0; 32]
    }
}

/// At `["commit", track_id, sequence]`, the last in little-endian. Number zero has the first root.
#[account]
pub struct Commit {
    pub format: u8,
    pub track_id: [u8; 32],
    pub sequence: u64,
    pub root: Uint256,
    pub data: Uint256,
    pub committed_at: u64,
}

impl Commit {
    pub const SPACE: usize = 8 + 1 + 3 * 32 + 2 * 8;
}
