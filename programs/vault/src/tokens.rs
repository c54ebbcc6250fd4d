//! How tokens leave a vault.

use anchor_lang::prelude::*;
use anchor_spl::token_interface::{Mint, TokenAccount, TokenInterface};
use proofrail_common::tokens::Transfer;

use crate::errors::VaultError;
use crate::state::Vault;

pub fn signed_by<T>(vault: &Vault, call: impl FnOnce(&[&[&[u8]]]) -> T) -> T {
    call(&[&[b"vault", vault.owner.as_ref(), vault.token.as_ref(), &[vault.bump]]])
}

pub fn pay_out<'info>(
    vault: &Account<'info, Vault>,
    from: &InterfaceAccount<'info, TokenAccount>,
    to: &InterfaceAccount<'info, TokenAccount>,
    token: &InterfaceAccount<'info, Mint>,
    token_program: &Interface<'info, TokenInterface>,
    amount: u64,
) -> Result<()> {
    let transfer = Transfer { from, to, token, token_program };
    require!(!transfer.is_frozen(), VaultError::TokenFrozen);
    signed_by(vault, |seeds| transfer.send(amount, vault.to_account_info(), seeds))
}
