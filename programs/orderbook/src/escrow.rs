//! How tokens enter and leave a seller's escrow.

use anchor_lang::prelude::*;
use proofrail_common::tokens::Transfer;

use crate::errors::OrderbookError;
use crate::state::Order;

pub fn pull<'info>(transfer: Transfer<'_, 'info>, owner: &Signer<'info>, amount: u64) -> Result<()> {
    require!(!transfer.is_frozen(), OrderbookError::TokenFrozen);
    transfer.send(amount, owner.to_account_info(), &[])
}

/// Pays `recipient` in a token account of its own. Unless it is the signer, that must be its associated account, so
/// that no one else can put its tokens where it would never look.
pub fn pay<'info>(
    transfer: Transfer<'_, 'info>,
    order: &Order,
    signer: &Signer<'info>,
    (recipient, associated): (&Pubkey, impl FnOnce() -> Pubkey),
    amount: u64,
) -> Result<()> {
    let is_theirs = transfer.to.owner == *recipient && (signer.key == recipient || transfer.to.key() == associated());
    require!(is_theirs, OrderbookError::InvalidRecipient);
    if amount == 0 {
        return Ok(());
    }
    require!(!transfer.is_frozen(), OrderbookError::TokenFrozen);
    let seeds: &[&[u8]] = &[b"escrow", order.seller.as_ref(), order.token.as_ref(), &[order.escrow_bump]];
    transfer.send(amount, transfer.from.to_account_info(), &[seeds])
}
