//! The two entries that end an account's epoch. Neither needs a token, the account's key, or room in the queue.

use anchor_lang::prelude::*;
use proofrail_common::emitter;
use verifier::state::Uint256;

use crate::books::charge_entry;
use crate::errors::RollupError;
use crate::operation::{EXIT, OPEN, REKEY};
use crate::state::{Instance, Member};

/// The event's accounts are spelled out so that the system program can come last. A program of revision 1 then takes
/// the same `force_exit`, and one that can never be upgraded may still hold funds.
#[derive(Accounts)]
pub struct Enqueue<'info> {
    #[account(mut)]
    pub owner: Signer<'info>,
    #[account(mut)]
    pub rollup: Box<Account<'info, Instance>>,
    #[account(
        mut,
        has_one = owner @ RollupError::UnknownAccount,
        constraint = member.rollup_id == rollup.rollup_id @ RollupError::UnknownAccount,
    )]
    pub member: Box<Account<'info, Member>>,
    /// CHECK: the event's call fails unless the program can sign for it.
    pub event_authority: UncheckedAccount<'info>,
    /// CHECK: only there so that the program can call itself.
    pub program: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

pub fn force_exit(ctx: Context<Enqueue>) -> Result<()> {
    let Enqueue { owner, rollup, member, .. } = &mut *ctx.accounts;
    rollup.check_running()?;
    require!(member.count_waiting(EXIT) == 0, RollupError::AlreadyExiting);

    if !rollup.is_retired() {
        charge_entry(rollup, owner)?;
        member.next_epoch();
    }
    let event = rollup.enqueue(member, EXIT, 0)?;
    emitter!(ctx.accounts).emit(&event)
}

pub fn replace_key(ctx: Context<Enqueue>, key: Uint256) -> Result<()> {
    let Enqueue { owner, rollup, member, .. } = &mut *ctx.accounts;
    rollup.check_running()?;
    // A batch takes an entry's key from its member, which has room for one.
    require!(member.count_waiting(OPEN) == 0 && member.count_waiting(REKEY) == 0, RollupError::KeyWaiting);

    charge_entry(rollup, owner)?;
    member.set_key(&key)?;
    member.next_epoch();
    let event = rollup.enqueue(member, REKEY, 0)?;
    emitter!(ctx.accounts).emit(&event)
}
