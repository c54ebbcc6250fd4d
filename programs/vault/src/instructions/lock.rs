use anchor_lang::prelude::*;
use anchor_spl::token_interface::TokenAccount;
use proofrail_common::emitter;

use crate::errors::VaultError;
use crate::events::Locked;
use crate::state::{now, Approval, Lock, Vault, FORMAT};

#[event_cpi]
#[derive(Accounts)]
#[instruction(lock_id: [u8; 32])]
pub struct OpenLock<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    /// A key, or a program's derived address.
    pub operator: Signer<'info>,
    #[account(mut, has_one = operator @ VaultError::OperatorNotApproved)]
    pub approval: Box<Account<'info, Approval>>,
    #[account(
        mut,
        seeds = [b"vault", approval.owner.as_ref(), approval.token.as_ref()],
        bump = vault.bump,
        has_one = tokens,
    )]
    pub vault: Box<Account<'info, Vault>>,
    /// Frozen funds could not be settled, so they are no collateral.
    #[account(constraint = !tokens.is_frozen() @ VaultError::TokenFrozen)]
    pub tokens: Box<InterfaceAccount<'info, TokenAccount>>,
    #[account(
        init_if_needed,
        payer = payer,
        space = 8 + Lock::INIT_SPACE,
        seeds = [b"lock", approval.key().as_ref(), lock_id.as_ref()],
        bump,
    )]
    pub lock: Box<Account<'info, Lock>>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<OpenLock>, lock_id: [u8; 32], amount: u64, deadline: u64) -> Result<()> {
    let OpenLock { approval, vault, lock, .. } = &mut *ctx.accounts;
    let now = now()?;
    require!(approval.limit > 0, VaultError::OperatorNotApproved);
    require!(amount <= approval.limit - approval.locked, VaultError::OperatorLimitExceeded);
    require!(now < deadline && deadline - now <= approval.max_lock_seconds.into(), VaultError::InvalidDeadline);
    require!(lock.format == 0, VaultError::LockExists);
    vault.check_available(amount)?;

    vault.locked += amount;
    approval.locked += amount;
    let (owner, token, operator) = (approval.owner, approval.token, approval.operator);
    lock.set_inner(Lock { format: FORMAT, owner, token, operator, lock_id, amount, deadline });
    emitter!(ctx.accounts).emit(&Locked { owner, token, operator, lock_id, amount, deadline })
}
