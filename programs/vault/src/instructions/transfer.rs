use anchor_lang::prelude::*;
use anchor_spl::token_interface::{Mint, TokenAccount, TokenInterface};
use proofrail_common::emitter;

use crate::events::Transferred;
use crate::state::{spend, Session, Vault, TRANSFER};
use crate::tokens::pay_out;

#[event_cpi]
#[derive(Accounts)]
pub struct Transfer<'info> {
    pub actor: Signer<'info>,
    #[account(mut)]
    pub session: Option<Box<Account<'info, Session>>>,
    #[account(mut, has_one = token, has_one = tokens)]
    pub vault: Box<Account<'info, Vault>>,
    pub token: Box<InterfaceAccount<'info, Mint>>,
    #[account(mut)]
    pub tokens: Box<InterfaceAccount<'info, TokenAccount>>,
    // Anchor refuses one mutable account passed twice, so this is not `vault`.
    #[account(mut, has_one = token)]
    pub to_vault: Box<Account<'info, Vault>>,
    #[account(mut, address = to_vault.tokens)]
    pub to_tokens: Box<InterfaceAccount<'info, TokenAccount>>,
    pub token_program: Interface<'info, TokenInterface>,
}

pub fn handle(ctx: Context<Transfer>, amount: u64) -> Result<()> {
    let Transfer { actor, session, vault, token, tokens, to_vault, to_tokens, token_program, .. } = &mut *ctx.accounts;
    spend(vault, actor, session, TRANSFER, amount, &to_vault.owner)?;
    to_vault.credit(amount)?;

    pay_out(vault, tokens, to_tokens, token, token_program, amount)?;
    let event = Transferred { owner: vault.owner, token: vault.token, amount, to: to_vault.owner, actor: actor.key() };
    emitter!(ctx.accounts).emit(&event)
}
