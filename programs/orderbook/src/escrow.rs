//! How tokens enter and leave a seller's escrow.

use anchor_lang::prelude::*;
use anchor_spl::token_interface::spl_token_2022::extension::{memo_transfer::memo_required, StateWithExtensions};
use anchor_spl::token_interface::{spl_token_2022, TokenAccount};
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

/// Whether a transfer to this account would reach `owner`. Its issuer can freeze it, and its owner can give it away or
/// have it demand a memo; a failed transfer cannot be caught.
pub fn can_be_paid(account: &InterfaceAccount<TokenAccount>, owner: &Pubkey) -> Result<bool> {
    let info = account.to_account_info();
    let data = info.try_borrow_data()?;
    let needs_memo = memo_required(&StateWithExtensions::<spl_token_2022::state::Account>::unpack(&data)?);
    Ok(account.owner == *owner && !account.is_frozen() && !needs_memo)
}
