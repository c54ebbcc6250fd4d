//! The same names and fields as the EVM contract's.

use anchor_lang::prelude::*;
use verifier::state::Uint256;

use crate::operation::Operation;
use crate::terms::Terms;

#[event]
pub struct RollupOpened {
    pub rollup_id: [u8; 32],
    pub operator: Pubkey,
    pub terms: Terms,
    pub batch_size: u8,
    pub root: Uint256,
}

#[event]
pub struct Queued {
    pub rollup_id: [u8; 32],
    pub owner: Pubkey,
    pub entry: u64,
    pub kind: u8,
    pub account: u32,
    /// The key of an opening or a rekey, or a deposit's amount.
    pub value: Uint256,
}

#[event]
pub struct BatchApplied {
    pub rollup_id: [u8; 32],
    pub sequence: u32,
    pub root: Uint256,
    pub operations: Vec<Operation>,
}

#[event]
pub struct Frozen {
    pub rollup_id: [u8; 32],
}

#[event]
pub struct Left {
    pub rollup_id: [u8; 32],
    pub owner: Pubkey,
    pub account: u32,
    pub balance: u64,
}

#[event]
pub struct Claimed {
    pub rollup_id: [u8; 32],
    pub owner: Pubkey,
    pub to: Pubkey,
    pub amount: u64,
}

#[event]
pub struct FeesCollected {
    pub rollup_id: [u8; 32],
    pub to: Pubkey,
    pub amount: u64,
}

#[event]
pub struct EntryFeesClaimed {
    pub rollup_id: [u8; 32],
    pub owner: Pubkey,
    pub amount: u64,
}
