use anchor_lang::prelude::*;
use proofrail_common::emitter;

use crate::books::Books;
use crate::errors::RollupError;
use crate::events::EntryFeesClaimed;
use crate::state::{Instance, Member, NO_ENTRY};

#[event_cpi]
#[derive(Accounts)]
pub struct ClaimEntryFees<'info> {
    #[account(mut)]
    pub owner: Signer<'info>,
    #[account(mut)]
    pub rollup: Box<Account<'info, Instance>>,
    /// An operator need not have one.
    #[account(
        mut,
        constraint = member.owner == owner.key() && member.rollup_id == rollup.rollup_id @ RollupError::UnknownAccount,
    )]
    pub member: Option<Box<Account<'info, Member>>>,
}

pub fn handle(ctx: Context<ClaimEntryFees>) -> Result<()> {
    let ClaimEntryFees { owner, rollup, member, .. } = &mut *ctx.accounts;
    let mut books = Books::of(rollup)?;
    let mut entries = if owner.key() == rollup.operator { books.take_earned(rollup.queue_head) } else { 0 };
    if let (Some(member), true) = (member, rollup.is_frozen) {
        entries += std::mem::take(&mut member.waiting).len() as u64;
        member.next_entry = NO_ENTRY;
    }
    require!(entries > 0, RollupError::NothingToClaim);
    let amount = books.fees_of(entries)?;
    drop(books);

    let event = EntryFeesClaimed { rollup_id: rollup.rollup_id, owner: owner.key(), amount };
    emitter!(ctx.accounts).emit(&event)?;
    ctx.accounts.rollup.sub_lamports(amount)?;
    ctx.accounts.owner.add_lamports(amount)?;
    Ok(())
}
