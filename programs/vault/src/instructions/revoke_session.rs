use anchor_lang::prelude::*;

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
    emit_cpi!(SessionRevoked { owner: session.owner, session_key: session.session_key });
    Ok(())
}
