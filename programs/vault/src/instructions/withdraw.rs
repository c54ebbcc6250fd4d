use anchor_lang::prelude::*;
use anchor_spl::token_interface::{Mint, TokenAccount, TokenInterface};
use proofrail_common::emitter;

use crate::errors::VaultError;
use crate::events::Withdrawn;
use crate::state::{spend, Session, Vault, WITHDRAW};
use crate::tokens::pay_out;

#[event_cpi]
#[derive(Accounts)]
pub struct Withdraw<'info> {
    pub actor: Signer<'info>,
    #[account(mut)]
    pub session: Option<Box<Account<'info, Session>>>,
    #[account(mut, has_one = token, has_one = tokens)]
    pub vault: Box<Account<'info, Vault>>,
    pub token: Box<InterfaceAccount<'info, Mint>>,
    #[account(mut)]
    pub tokens: Box<InterfaceAccount<'info, TokenAccount>>,
    /// CHECK: only its address is used.
    #[account(constraint = to.key() != vault.key() @ VaultError::InvalidRecipient)]
    pub to: UncheckedAccount<'info>,
    /// The associated account, so that a session key cannot pay a recipient where the recipient would never look.
    #[account(mut, associated_token::mint = token, associated_token::authority = to, associated_token::token_program = token_program)]
    pub destination: Box<InterfaceAccount<'info, TokenAccount>>,
    pub token_program: Interface<'info, TokenInterface>,
}

pub fn handle(ctx: Context<Withdraw>, amount: u64) -> Result<()> {
    let Withdraw { actor, session, vault, token, tokens, to, destination, token_program, .. } = &mut *ctx.accounts;
    spend(vault, actor, session, WITHDRAW, amount, to.key)?;

    pay_out(vault, tokens, destination, token, token_program, amount)?;
    let event = Withdrawn { owner: vault.owner, token: vault.token, amount, to: to.key(), actor: actor.key() };
    emitter!(ctx.accounts).emit(&event)
}
