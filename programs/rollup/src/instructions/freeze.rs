use anchor_lang::prelude::*;
use proofrail_common::now;

use crate::errors::RollupError;
use crate::events::Frozen;
use crate::state::{Instance, Member};

#[event_cpi]
#[derive(Accounts)]
pub struct Freeze<'info> {
    #[account(mut)]
    pub rollup: Box<Account<'info, Instance>>,
    #[account(constraint = member.rollup_id == rollup.rollup_id @ RollupError::UnknownAccount)]
    pub member: Box<Account<'info, Member>>,
}

pub fn handle(ctx: Context<Freeze>) -> Result<()> {
    let Freeze { rollup, member, .. } = &mut *ctx.accounts;
    rollup.check_running()?;
    let oldest = member.waiting.first().ok_or(RollupError::NotOverdue)?;
    require!(now()? >= oldest.queued_at + u64::from(rollup.delay), RollupError::NotOverdue);

    rollup.is_frozen = true;
    let event = Frozen { rollup_id: rollup.rollup_id };
    emit_cpi!(event);
    Ok(())
}
