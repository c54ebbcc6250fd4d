use anchor_lang::prelude::*;
use anchor_spl::token_interface::{Mint, TokenAccount, TokenInterface};
use proofrail_common::tokens::is_harmless;

use crate::errors::VaultError;
use crate::state::{can_receive, Vault, FORMAT};

#[derive(Accounts)]
pub struct Open<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    /// CHECK: only its address is used, and an empty vault binds its owner to nothing.
    #[account(constraint = can_receive(owner.key, &token.key()) @ VaultError::InvalidRecipient)]
    pub owner: UncheckedAccount<'info>,
    pub token: Box<InterfaceAccount<'info, Mint>>,
    #[account(
        init_if_needed,
        payer = payer,
        space = 8 + Vault::INIT_SPACE,
        seeds = [b"vault", owner.key().as_ref(), token.key().as_ref()],
        bump,
    )]
    pub vault: Box<Account<'info, Vault>>,
    #[account(
        init_if_needed,
        payer = payer,
        token::mint = token,
        token::authority = vault,
        token::token_program = token_program,
        seeds = [b"tokens", vault.key().as_ref()],
        bump,
    )]
    pub tokens: Box<InterfaceAccount<'info, TokenAccount>>,
    pub token_program: Interface<'info, TokenInterface>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<Open>) -> Result<()> {
    let Open { owner, token, vault, tokens, .. } = ctx.accounts;
    if vault.format != 0 {
        return Ok(());
    }
    require!(is_harmless(&token.to_account_info())?, VaultError::UnsupportedToken);
    vault.set_inner(Vault {
        format: FORMAT,
        owner: owner.key(),
        token: token.key(),
        total: 0,
        locked: 0,
        bump: ctx.bumps.vault,
        tokens: tokens.key(),
    });
    Ok(())
}
