//! The only two instructions that move tokens out.

use anchor_lang::prelude::*;
use anchor_spl::token_interface::{Mint, TokenAccount, TokenInterface};
use proofrail_common::emitter;
use proofrail_common::tokens::{can_receive, Transfer};

use crate::errors::RollupError;
use crate::events::{Claimed, FeesCollected};
use crate::state::{Instance, Member};

#[event_cpi]
#[derive(Accounts)]
pub struct Payout<'info> {
    pub signer: Signer<'info>,
    #[account(mut, has_one = token, has_one = escrow)]
    pub rollup: Box<Account<'info, Instance>>,
    pub token: Box<InterfaceAccount<'info, Mint>>,
    #[account(mut)]
    pub escrow: Box<InterfaceAccount<'info, TokenAccount>>,
    /// Whichever the signer chooses. The token program checks its mint.
    #[account(mut)]
    pub destination: Box<InterfaceAccount<'info, TokenAccount>>,
    pub token_program: Interface<'info, TokenInterface>,
}

#[event_cpi]
#[derive(Accounts)]
pub struct Claim<'info> {
    pub signer: Signer<'info>,
    #[account(mut, has_one = token, has_one = escrow)]
    pub rollup: Box<Account<'info, Instance>>,
    #[account(
        mut,
        constraint = member.owner == signer.key() && member.rollup_id == rollup.rollup_id @ RollupError::UnknownAccount,
    )]
    pub member: Box<Account<'info, Member>>,
    pub token: Box<InterfaceAccount<'info, Mint>>,
    #[account(mut)]
    pub escrow: Box<InterfaceAccount<'info, TokenAccount>>,
    /// As in `Payout`.
    #[account(mut)]
    pub destination: Box<InterfaceAccount<'info, TokenAccount>>,
    pub token_program: Interface<'info, TokenInterface>,
}

pub fn claim(ctx: Context<Claim>) -> Result<()> {
    let Claim { rollup, member, token, escrow, destination, token_program, .. } = &mut *ctx.accounts;
    let refund = if rollup.is_frozen { std::mem::take(&mut member.queued) } else { 0 };
    let amount = std::mem::take(&mut member.claimable) + refund;

    pay(rollup, Transfer { from: escrow, to: destination, token, token_program }, amount)?;
    let event = Claimed { rollup_id: rollup.rollup_id, owner: member.owner, to: destination.owner, amount };
    emitter!(ctx.accounts).emit(&event)
}

pub fn collect(ctx: Context<Payout>) -> Result<()> {
    let Payout { signer, rollup, token, escrow, destination, token_program, .. } = &mut *ctx.accounts;
    require!(signer.key() == rollup.operator, RollupError::NotOperator);
    let amount = std::mem::take(&mut rollup.fees);

    pay(rollup, Transfer { from: escrow, to: destination, token, token_program }, amount)?;
    let event = FeesCollected { rollup_id: rollup.rollup_id, to: destination.owner, amount };
    emitter!(ctx.accounts).emit(&event)
}

fn pay(rollup: &mut Instance, transfer: Transfer, amount: u64) -> Result<()> {
    let is_escrow = transfer.to.owner == transfer.to.key();
    require!(!is_escrow && can_receive(&transfer.to.owner, &crate::ID, &rollup.token), RollupError::InvalidRecipient);
    require!(amount > 0, RollupError::NothingToClaim);
    require!(!transfer.is_frozen(), RollupError::TokenFrozen);
    rollup.held -= amount;
    let seeds: &[&[u8]] = &[b"escrow", &rollup.rollup_id, &[rollup.escrow_bump]];
    transfer.send(amount, transfer.from.to_account_info(), &[seeds])
}
