use anchor_lang::prelude::*;
use anchor_spl::token_interface::{self, Mint, TokenAccount, TokenInterface, TransferChecked};
use proofrail_common::emitter;

use crate::errors::VaultError;
use crate::events::Deposited;
use crate::state::Vault;

#[event_cpi]
#[derive(Accounts)]
pub struct Deposit<'info> {
    pub owner: Signer<'info>,
    // Only `open` makes a `Vault`, and only at its seeds, so its own fields identify it.
    #[account(mut, has_one = owner, has_one = token, has_one = tokens)]
    pub vault: Account<'info, Vault>,
    pub token: InterfaceAccount<'info, Mint>,
    #[account(mut)]
    pub tokens: InterfaceAccount<'info, TokenAccount>,
    /// The token program checks its mint, and that the owner may spend from it.
    #[account(mut)]
    pub source: InterfaceAccount<'info, TokenAccount>,
    pub token_program: Interface<'info, TokenInterface>,
}

pub fn handle(ctx: Context<Deposit>, amount: u64) -> Result<()> {
    let Deposit { owner, vault, token, tokens, source, token_program, .. } = &mut *ctx.accounts;
    require!(amount > 0, VaultError::ZeroAmount);
    require!(!source.is_frozen() && !tokens.is_frozen(), VaultError::TokenFrozen);
    vault.credit(amount)?;

    let accounts = TransferChecked {
        from: source.to_account_info(),
        mint: token.to_account_info(),
        to: tokens.to_account_info(),
        authority: owner.to_account_info(),
    };
    token_interface::transfer_checked(CpiContext::new(token_program.key(), accounts), amount, token.decimals)?;
    let event = Deposited { owner: vault.owner, token: vault.token, amount };
    emitter!(ctx.accounts).emit(&event)
}
