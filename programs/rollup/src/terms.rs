//! What a rollup's terms must meet, and what follows from them.

use anchor_lang::prelude::*;
use proofrail_common::{word, FIELD_ORDER};
use solana_keccak_hasher::hashv;
use verifier::state::Uint256;

use crate::errors::RollupError;

/// The domain, the lock, the batch's number and both roots.
const FIXED_INPUTS: usize = 5;
/// A batch, and a Merkle proof, must each fit one transaction.
pub const MAX_BATCH_SIZE: usize = 16;
const MAX_DEPTH: u8 = 23;
const MAX_DELAY: u32 = 30 * 86_400;

#[derive(AnchorSerialize, AnchorDeserialize, Clone)]
pub struct Terms {
    pub token: Pubkey,
    /// Of the circuit `Rollup(size, depth)`. Its public inputs give the size.
    pub key_id: [u8; 32],
    /// The hash of a secret, without which no batch can be proved.
    pub lock: Uint256,
    pub min_deposit: u64,
    /// Seconds that the queue may fall behind before anyone can freeze the rollup.
    pub delay: u32,
    pub depth: u8,
}

impl Terms {
    /// Gives the batch size, for a key with this many public inputs.
    pub(crate) fn check(&self, inputs: usize) -> Result<u8> {
        let size = inputs.saturating_sub(FIXED_INPUTS);
        require!(
            (1..=MAX_BATCH_SIZE).contains(&size) && (1..=MAX_DEPTH).contains(&self.depth),
            RollupError::InvalidTerms
        );
        require!(self.min_deposit > 0 && (1..=MAX_DELAY).contains(&self.delay), RollupError::InvalidTerms);
        require!(self.lock.bytes < FIELD_ORDER, RollupError::InputOutOfField);
        Ok(size as u8)
    }

    /// With the terms in it, no fork can put other terms under a deposit.
    pub(crate) fn rollup_id(&self, cluster_tag: &[u8; 32], operator: &Pubkey, fee: u64, nonce: &[u8; 32]) -> [u8; 32] {
        let head = [*cluster_tag, crate::ID.to_bytes(), operator.to_bytes(), *nonce];
        let names = [self.token.to_bytes(), self.key_id, self.lock.bytes];
        let numbers =
            [self.min_deposit, self.delay.into(), self.depth.into(), fee].map(|it| word(&[&it.to_be_bytes()]));
        hashv(&[head.as_flattened(), names.as_flattened(), numbers.as_flattened()]).to_bytes()
    }
}
