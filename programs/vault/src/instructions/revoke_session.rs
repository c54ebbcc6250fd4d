use anchor_lang::prelude::*;
use proofrail_common::emitter;

use crate::events::SessionRevoked;
use crate::state::Session;

#[event_cpi]
#[derive(Accounts)]
pub struct RevokeSession<'info> {
    #[account(mut)]
    pub owner: Signer<'info>,
    #[account(mut, close = owner, has_one = owner)]
    pub session: Account<'info, Session>,
}

pub fn handle(ctx: Context<RevokeSession>) -> Result<()> {
    let session = &ctx.accounts.session;
    emitter!(ctx.accounts).emit(&SessionRevoked { owner: session.owner, session_key: session.session_key })
}
