use anchor_lang::prelude::*;
use anchor_spl::token_interface::Mint;
use proofrail_common::emitter;

use crate::errors::VaultError;
use crate::events::SessionGranted;
use crate::state::{now, Session, FORMAT, MAX_RECIPIENTS, TRANSFER, WITHDRAW};

#[event_cpi]
#[derive(Accounts)]
#[instruction(session_key: Pubkey)]
pub struct GrantSession<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub owner: Signer<'info>,
    pub token: InterfaceAccount<'info, Mint>,
    #[account(
        init_if_needed,
        payer = payer,
        space = 8 + Session::INIT_SPACE,
        seeds = [b"session", owner.key().as_ref(), session_key.as_ref()],
        bump,
    )]
    pub session: Account<'info, Session>,
    pub system_program: Program<'info, System>,
}

pub fn handle(
    ctx: Context<GrantSession>,
    session_key: Pubkey,
    limit: u64,
    expires_at: u64,
    actions: u8,
    recipients: Vec<Pubkey>,
) -> Result<()> {
    let (owner, token) = (ctx.accounts.owner.key(), ctx.accounts.token.key());
    require!(limit > 0, VaultError::ZeroAmount);
    require!(now()? < expires_at, VaultError::InvalidDeadline);
    require!(session_key != owner, VaultError::InvalidSession);
    require!((1..=WITHDRAW | TRANSFER).contains(&actions), VaultError::InvalidSession);
    require!((1..=MAX_RECIPIENTS).contains(&recipients.len()), VaultError::InvalidSession);

    ctx.accounts.session.set_inner(Session {
        format: FORMAT,
        owner,
        token,
        session_key,
        limit,
        spent: 0,
        expires_at,
        actions,
        recipients: recipients.clone(),
    });
    emitter!(ctx.accounts).emit(&SessionGranted { owner, token, session_key, limit, expires_at, actions, recipients })
}
