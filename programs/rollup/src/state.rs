//! The accounts. Each starts with the version of its layout, which is zero only inside the instruction that makes it.
//! Each is made only at its seeds and never closed, so its type and its own fields identify it.

use anchor_lang::prelude::*;
use proofrail_common::{now, word};
use proofrail_groth16::{fold_term, key_size};
use verifier::state::Uint256;

use crate::errors::RollupError;
use crate::events::Queued;
use crate::operation::{OPEN, REKEY};
use crate::terms::MAX_BATCH_SIZE;

/// Of a `Config` and a `Member`.
pub const FORMAT: u8 = 1;
pub const INSTANCE_FORMAT: u8 = 2;
pub const MAX_WAITING_DEPOSITS: usize = 8;
/// Where the key starts in `Member::key`.
pub const KEY_START: usize = 6;
/// `Member::next_entry` while none waits.
pub const NO_ENTRY: u64 = u64::MAX;

/// At `["config"]`, and never changed.
#[account]
#[derive(InitSpace)]
pub struct Config {
    pub format: u8,
    /// The cluster's genesis hash, which a program cannot read for itself.
    pub cluster_tag: [u8; 32],
}

/// At `["rollup", rollup_id]`. From format 2 on, books.rs has what follows it in its account.
/// Invariant: `held` is `pooled`, `fees`, and every member's `queued` and `claimable` together.
#[account]
pub struct Instance {
    pub format: u8,
    pub rollup_id: [u8; 32],
    pub root: Uint256,
    /// The balances under `root`, but for those that have left. No key can take more than this out.
    pub pooled: u64,
    pub fees: u64,
    /// How many batches there have been.
    pub sequence: u32,
    pub held: u64,
    /// The entries from `queue_head` up to `queue_tail` wait, each in its member's account.
    pub queue_head: u64,
    pub queue_tail: u64,
    pub is_frozen: bool,
    pub batch_size: u8,
    pub depth: u8,
    pub token: Pubkey,
    pub accounts: u32,
    pub delay: u32,
    pub operator: Pubkey,
    pub min_deposit: u64,
    pub key_id: [u8; 32],
    pub lock: Uint256,
    /// The token account at `["escrow", rollup_id]`, which is its own authority.
    pub escrow: Pubkey,
    pub escrow_bump: u8,
    /// The key's point for the batch's number. Adding it once a batch costs a tenth of multiplying it.
    pub sequence_term: [u8; 64],
    /// The key for both roots and the operations, with the domain, the lock and the next batch's number multiplied in.
    pub folded_key: Vec<u8>,
}

impl Instance {
    pub const SPACE: usize = 8 + 5 + 7 * 32 + 6 * 8 + 3 * 4 + 64 + 4 + key_size(2 + MAX_BATCH_SIZE);

    pub(crate) fn check_running(&self) -> Result<()> {
        require!(!self.is_frozen, RollupError::RollupFrozen);
        Ok(())
    }

    /// One of format 1. Its key is for a circuit in which nothing signed ever ends, so it only lets its owners out.
    pub(crate) fn is_retired(&self) -> bool {
        self.format < INSTANCE_FORMAT
    }

    /// Keeps `folded_key` in step with `sequence`.
    pub(crate) fn advance(&mut self, root: Uint256) -> Result<()> {
        let constant = self.folded_key[..key_size(0)].last_chunk_mut().ok_or(RollupError::InvalidKey)?;
        *constant = fold_term(*constant, self.sequence_term).map_err(|_| RollupError::InvalidKey)?;
        (self.root, self.sequence) = (root, self.sequence + 1);
        Ok(())
    }

    pub(crate) fn draw(&mut self, amount: u64) -> Result<()> {
        self.pooled = self.pooled.checked_sub(amount).ok_or(RollupError::PoolExceeded)?;
        Ok(())
    }

    pub(crate) fn enqueue(&mut self, member: &mut Member, kind: u8, amount: u64) -> Result<Queued> {
        let entry = self.queue_tail;
        self.queue_tail += 1;
        member.waiting.push(Entry { entry, kind, amount, queued_at: now()? });
        member.next_entry = member.next_entry.min(entry);
        let bytes = match kind {
            OPEN | REKEY => word(&[&member.key.bytes[KEY_START..]]),
            _ => word(&[&amount.to_be_bytes()]),
        };
        let value = Uint256 { bytes };
        Ok(Queued { rollup_id: self.rollup_id, owner: member.owner, entry, kind, account: member.account, value })
    }
}

/// At `["member", rollup_id, owner]`: an account, but for its balance and its nonce.
/// stored_member.rs has the offsets of its fields.
#[account]
pub struct Member {
    pub format: u8,
    pub rollup_id: [u8; 32],
    pub account: u32,
    /// The first of `waiting`, at a fixed offset so that a node can search for it.
    pub next_entry: u64,
    pub owner: Pubkey,
    /// Its newest key in the low 208 bits. Above them its epoch: how many exits and new keys it has ever queued.
    pub key: Uint256,
    pub claimable: u64,
    /// The sum of its waiting deposits.
    pub queued: u64,
    pub has_left: bool,
    /// At most one key, its deposits and one exit, so an exit always has room.
    pub waiting: Vec<Entry>,
}

impl Member {
    pub const SPACE: usize = 8 + 2 + 3 * 32 + 4 + 3 * 8 + 4 + (MAX_WAITING_DEPOSITS + 2) * Entry::INIT_SPACE;

    pub(crate) fn count_waiting(&self, kind: u8) -> usize {
        self.waiting.iter().filter(|it| it.kind == kind).count()
    }

    pub(crate) fn set_key(&mut self, key: &Uint256) -> Result<()> {
        require!(key.bytes[..KEY_START] == [0; KEY_START] && key.bytes != [0; 32], RollupError::InvalidAccountKey);
        self.key.bytes[KEY_START..].copy_from_slice(&key.bytes[KEY_START..]);
        Ok(())
    }

    pub(crate) fn next_epoch(&mut self) {
        let mut epoch = [0; 8];
        epoch[8 - KEY_START..].copy_from_slice(&self.key.bytes[..KEY_START]);
        let next = (u64::from_be_bytes(epoch) + 1).to_be_bytes();
        self.key.bytes[..KEY_START].copy_from_slice(&next[8 - KEY_START..]);
    }
}

#[derive(AnchorSerialize, AnchorDeserialize, Clone, InitSpace)]
pub struct Entry {
    pub entry: u64,
    pub kind: u8,
    pub amount: u64,
    pub queued_at: u64,
}
