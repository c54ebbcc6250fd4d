use anchor_lang::prelude::*;
use proofrail_common::emitter;

use crate::events::OperatorRevoked;
use crate::state::Approval;

#[event_cpi]
#[derive(Accounts)]
pub struct RevokeOperator<'info> {
    #[account(mut)]
    pub owner: Signer<'info>,
    #[account(mut, has_one = owner)]
    pub approval: Account<'info, Approval>,
}

pub fn handle(ctx: Context<RevokeOperator>) -> Result<()> {
    let RevokeOperator { owner, approval, .. } = &mut *ctx.accounts;
    approval.limit = 0;
    if approval.locked == 0 {
        approval.close(owner.to_account_info())?;
    }
    let event = OperatorRevoked { owner: approval.owner, token: approval.token, operator: approval.operator };
    emitter!(ctx.accounts).emit(&event)
}
