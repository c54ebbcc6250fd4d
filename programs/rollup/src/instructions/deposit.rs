//! Whatever could make the circuit refuse an entry is refused here, so that no entry can stop the queue.

use anchor_lang::prelude::*;
use anchor_spl::token_interface::{Mint, TokenAccount, TokenInterface};
use proofrail_common::emitter;
use proofrail_common::tokens::Transfer;
use verifier::state::Uint256;

use crate::books::{charge_entry, grow, Books, MAX_ACCOUNTS};
use crate::errors::RollupError;
use crate::operation::{DEPOSIT, OPEN};
use crate::state::{Instance, Member, FORMAT, MAX_WAITING_DEPOSITS, NO_ENTRY};

#[event_cpi]
#[derive(Accounts)]
pub struct Deposit<'info> {
    #[account(mut)]
    pub owner: Signer<'info>,
    #[account(mut, has_one = token, has_one = escrow)]
    pub rollup: Box<Account<'info, Instance>>,
    #[account(
        init_if_needed,
        payer = owner,
        space = Member::SPACE,
        seeds = [b"member", rollup.rollup_id.as_ref(), owner.key().as_ref()],
        bump,
    )]
    pub member: Box<Account<'info, Member>>,
    pub token: Box<InterfaceAccount<'info, Mint>>,
    #[account(mut)]
    pub escrow: Box<InterfaceAccount<'info, TokenAccount>>,
    /// The token program checks its mint, and that the owner may spend from it.
    #[account(mut)]
    pub source: Box<InterfaceAccount<'info, TokenAccount>>,
    pub token_program: Interface<'info, TokenInterface>,
    pub system_program: Program<'info, System>,
}

pub fn join(ctx: Context<Deposit>, key: Uint256, amount: u64) -> Result<()> {
    let Deposit { owner, rollup, member, .. } = &mut *ctx.accounts;
    rollup.check_running()?;
    require!(member.format == 0, RollupError::AccountExists);
    require!(rollup.accounts >> rollup.depth == 0 && rollup.accounts < MAX_ACCOUNTS, RollupError::RollupFull);
    charge_entry(rollup, owner)?;

    member.set_inner(Member {
        format: FORMAT,
        rollup_id: rollup.rollup_id,
        account: rollup.accounts,
        next_entry: NO_ENTRY,
        owner: owner.key(),
        key: Uint256 { bytes: [0; 32] },
        claimable: 0,
        queued: 0,
        has_left: false,
        waiting: Vec::new(),
    });
    member.set_key(&key)?;
    rollup.accounts += 1;
    grow(rollup, owner)?;
    let event = rollup.enqueue(member, OPEN, 0)?;
    emitter!(ctx.accounts).emit(&event)?;
    handle(ctx, amount)
}

pub fn handle(ctx: Context<Deposit>, amount: u64) -> Result<()> {
    let Deposit { owner, rollup, member, token, escrow, source, token_program, .. } = &mut *ctx.accounts;
    rollup.check_running()?;
    require!(member.format != 0, RollupError::UnknownAccount);
    require!(amount >= rollup.min_deposit, RollupError::BelowMinDeposit);
    rollup.held = rollup.held.checked_add(amount).ok_or(RollupError::AmountTooLarge)?;
    require!(member.count_waiting(DEPOSIT) < MAX_WAITING_DEPOSITS, RollupError::TooManyWaiting);
    Books::of(rollup)?.admit_deposit()?;
    charge_entry(rollup, owner)?;

    member.queued += amount;
    let event = rollup.enqueue(member, DEPOSIT, amount)?;
    let transfer = Transfer { from: source, to: escrow, token, token_program };
    require!(!transfer.is_frozen(), RollupError::TokenFrozen);
    transfer.send(amount, owner.to_account_info(), &[])?;
    emitter!(ctx.accounts).emit(&event)
}
