//! The accounts. Each starts with the version of its layout.

use anchor_lang::prelude::*;
use solana_keccak_hasher::hashv;

use crate::tree::DEPTH;
use crate::BallotError;

pub const FORMAT: u8 = 1;

/// A big-endian number. Proofrail reads and writes a struct of this name as it does Solidity's `uint256`.
#[derive(AnchorSerialize, AnchorDeserialize, InitSpace, Clone, Copy)]
pub struct Uint256 {
    pub bytes: [u8; 32],
}

/// At `["ballot"]`. After these fields comes each root that the tree has had, as 32 bytes.
#[account]
#[derive(InitSpace)]
pub struct Ballot {
    pub format: u8,
    pub organiser: Pubkey,
    pub key_id: [u8; 32],
    /// Stands for this program on this cluster, in every proof and nullifier.
    pub scope: Uint256,
    /// A choice is a number below this.
    pub choices: u8,
    /// How many voters there are.
    pub size: u32,
    pub root: Uint256,
    /// At each level of the tree, the last left child.
    pub left_nodes: [[u8; 32]; DEPTH],
}

impl Ballot {
    pub fn space(voters: u32) -> usize {
        8 + Self::INIT_SPACE + 32 * voters as usize
    }
}

/// At `["tally", choice]`.
#[account]
#[derive(InitSpace)]
pub struct Tally {
    pub format: u8,
    pub votes: u32,
}

/// At `["receipt", nullifier]`, and never closed.
#[account]
#[derive(InitSpace)]
pub struct Receipt {
    pub format: u8,
    pub counted: bool,
}

/// Looks from the oldest on, so that adding voters does not raise the cost of a vote that is on its way.
pub fn has_had_root(ballot: &AccountInfo, root: &Uint256) -> Result<bool> {
    Ok(ballot.try_borrow_data()?[Ballot::space(0)..].chunks_exact(32).any(|known| known == root.bytes))
}

/// The key in one of the verifier's accounts. A key's id is its hash, so no account can pass another key off as it,
/// whoever owns that account. The program therefore needs to know no other program's id.
pub fn read_key(stored_key: &AccountInfo, key_id: &[u8; 32]) -> Result<Vec<u8>> {
    // Before the key come the account's discriminator, its format, the id and the key's length.
    let key = stored_key.try_borrow_data()?.get(8 + 1 + 32 + 4..).unwrap_or_default().to_vec();
    require!(hashv(&[&key]).to_bytes() == *key_id, BallotError::UnknownKey);
    Ok(key)
}
