use anchor_lang::prelude::*;
use proofrail_common::emitter;

use crate::errors::VaultError;
use crate::events::Unlocked;
use crate::state::{free, Approval, Lock, Vault};

#[event_cpi]
#[derive(Accounts)]
pub struct Unlock<'info> {
    pub operator: Signer<'info>,
    #[account(mut, has_one = operator @ VaultError::UnknownLock)]
    pub lock: Box<Account<'info, Lock>>,
    #[account(
        mut,
        seeds = [b"approval", lock.owner.as_ref(), lock.token.as_ref(), lock.operator.as_ref()],
        bump = approval.bump,
    )]
    pub approval: Box<Account<'info, Approval>>,
    #[account(mut, seeds = [b"vault", lock.owner.as_ref(), lock.token.as_ref()], bump = vault.bump)]
    pub vault: Box<Account<'info, Vault>>,
    /// Gets the lock's rent, if this empties it.
    #[account(mut)]
    pub rent_recipient: SystemAccount<'info>,
}

pub fn handle(ctx: Context<Unlock>, amount: u64) -> Result<()> {
    let Unlock { lock, approval, vault, rent_recipient, .. } = &mut *ctx.accounts;
    free(lock, approval, vault, amount, rent_recipient)?;

    let event =
        Unlocked { owner: lock.owner, token: lock.token, operator: lock.operator, lock_id: lock.lock_id, amount };
    emitter!(ctx.accounts).emit(&event)
}
