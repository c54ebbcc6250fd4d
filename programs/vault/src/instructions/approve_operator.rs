use anchor_lang::prelude::*;
use anchor_spl::token_interface::Mint;
use proofrail_common::emitter;

use crate::errors::VaultError;
use crate::events::OperatorApproved;
use crate::state::{Approval, FORMAT};

#[event_cpi]
#[derive(Accounts)]
#[instruction(operator: Pubkey)]
pub struct ApproveOperator<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub owner: Signer<'info>,
    pub token: InterfaceAccount<'info, Mint>,
    #[account(
        init_if_needed,
        payer = payer,
        space = 8 + Approval::INIT_SPACE,
        seeds = [b"approval", owner.key().as_ref(), token.key().as_ref(), operator.as_ref()],
        bump,
    )]
    pub approval: Account<'info, Approval>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<ApproveOperator>, operator: Pubkey, limit: u64, max_lock_seconds: u32) -> Result<()> {
    let (owner, token, approval) = (ctx.accounts.owner.key(), ctx.accounts.token.key(), &mut ctx.accounts.approval);
    require!(limit > 0, VaultError::ZeroAmount);
    // Open locks can be settled whatever the limit, so a lower one would promise what the vault cannot keep.
    require!(limit >= approval.locked, VaultError::OperatorLimitExceeded);
    require!(max_lock_seconds > 0, VaultError::InvalidDeadline);

    let (locked, bump) = (approval.locked, ctx.bumps.approval);
    approval.set_inner(Approval { format: FORMAT, owner, token, operator, limit, locked, max_lock_seconds, bump });
    emitter!(ctx.accounts).emit(&OperatorApproved { owner, token, operator, limit, max_lock_seconds })
}
