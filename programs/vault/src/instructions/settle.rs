use anchor_lang::prelude::*;
use anchor_spl::token_interface::{Mint, TokenAccount, TokenInterface};
use proofrail_common::emitter;

use crate::errors::VaultError;
use crate::events::Settled;
use crate::state::{free, now, Approval, Lock, Vault};
use crate::tokens::pay_out;

#[event_cpi]
#[derive(Accounts)]
pub struct Settle<'info> {
    pub operator: Signer<'info>,
    #[account(mut, has_one = operator @ VaultError::UnknownLock)]
    pub lock: Box<Account<'info, Lock>>,
    #[account(
        mut,
        seeds = [b"approval", lock.owner.as_ref(), lock.token.as_ref(), lock.operator.as_ref()],
        bump = approval.bump,
    )]
    pub approval: Box<Account<'info, Approval>>,
    #[account(
        mut,
        seeds = [b"vault", lock.owner.as_ref(), lock.token.as_ref()],
        bump = vault.bump,
        has_one = token,
        has_one = tokens,
    )]
    pub vault: Box<Account<'info, Vault>>,
    pub token: Box<InterfaceAccount<'info, Mint>>,
    #[account(mut)]
    pub tokens: Box<InterfaceAccount<'info, TokenAccount>>,
    // Anchor refuses one mutable account passed twice, so this is not `vault`.
    #[account(mut, has_one = token)]
    pub to_vault: Box<Account<'info, Vault>>,
    #[account(mut, address = to_vault.tokens)]
    pub to_tokens: Box<InterfaceAccount<'info, TokenAccount>>,
    /// Gets the lock's rent, if this empties it.
    #[account(mut)]
    pub rent_recipient: SystemAccount<'info>,
    pub token_program: Interface<'info, TokenInterface>,
}

pub fn handle(ctx: Context<Settle>, amount: u64) -> Result<()> {
    let Settle { lock, approval, vault, token, tokens, to_vault, to_tokens, rent_recipient, token_program, .. } =
        &mut *ctx.accounts;
    require!(now()? < lock.deadline, VaultError::LockExpired);
    free(lock, approval, vault, amount, rent_recipient)?;
    approval.limit = approval.limit.saturating_sub(amount);
    vault.debit(amount)?;
    to_vault.credit(amount)?;

    pay_out(vault, tokens, to_tokens, token, token_program, amount)?;
    let (owner, token, operator, lock_id, to) = (lock.owner, lock.token, lock.operator, lock.lock_id, to_vault.owner);
    emitter!(ctx.accounts).emit(&Settled { owner, token, operator, lock_id, amount, to })
}
