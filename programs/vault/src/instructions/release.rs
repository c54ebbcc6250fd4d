use anchor_lang::prelude::*;
use proofrail_common::emitter;

use crate::errors::VaultError;
use crate::events::Released;
use crate::state::{free, now, Approval, Lock, Vault};

#[event_cpi]
#[derive(Accounts)]
pub struct Release<'info> {
    /// Gets the lock's rent too. Paying it back would need an account of the operator's, which could block the exit.
    #[account(mut)]
    pub owner: Signer<'info>,
    #[account(mut, has_one = owner @ VaultError::UnknownLock)]
    pub lock: Box<Account<'info, Lock>>,
    #[account(
        mut,
        seeds = [b"approval", lock.owner.as_ref(), lock.token.as_ref(), lock.operator.as_ref()],
        bump = approval.bump,
    )]
    pub approval: Box<Account<'info, Approval>>,
    #[account(mut, seeds = [b"vault", lock.owner.as_ref(), lock.token.as_ref()], bump = vault.bump)]
    pub vault: Box<Account<'info, Vault>>,
}

pub fn handle(ctx: Context<Release>) -> Result<()> {
    let Release { owner, lock, approval, vault, .. } = &mut *ctx.accounts;
    require!(now()? >= lock.deadline, VaultError::LockNotExpired);
    let amount = lock.amount;
    free(lock, approval, vault, amount, owner)?;

    let event =
        Released { owner: lock.owner, token: lock.token, operator: lock.operator, lock_id: lock.lock_id, amount };
    emitter!(ctx.accounts).emit(&event)
}
