use anchor_lang::prelude::*;
use proofrail_common::{emitter, now};

use crate::books::Books;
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
    // A retired rollup takes no batch, so there is nothing to wait for.
    if !rollup.is_retired() {
        let oldest = member.waiting.first().ok_or(RollupError::NotOverdue)?;
        let since = Books::of(rollup)?.waiting_since(oldest.queued_at);
        require!(now()? >= since + u64::from(rollup.delay), RollupError::NotOverdue);
    }

    rollup.is_frozen = true;
    let event = Frozen { rollup_id: rollup.rollup_id };
    emitter!(ctx.accounts).emit(&event)
}
