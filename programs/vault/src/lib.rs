//! Holds collateral that its owners can always take back, and that operators they approve can lock.
//!
//! It has no administrator and no config, but whoever holds the program's upgrade authority can replace this code and
//! take every vault. Each vault has a token account of its own, so users share no writable account.

use anchor_lang::prelude::*;

pub mod errors;
pub mod events;
pub mod instructions;
pub mod state;
mod tokens;

use instructions::*;

declare_id!(Pubkey::from_str_const(env!("PROGRAM_ID")));

#[program]
pub mod vault {
    use super::*;

    /// Makes an owner's vault for a token, unless it is there. Anyone may pay for it.
    pub fn open(ctx: Context<Open>) -> Result<()> {
        instructions::open::handle(ctx)
    }

    pub fn deposit(ctx: Context<Deposit>, amount: u64) -> Result<()> {
        instructions::deposit::handle(ctx, amount)
    }

    /// By the owner, or by a session key with its session.
    pub fn withdraw(ctx: Context<Withdraw>, amount: u64) -> Result<()> {
        instructions::withdraw::handle(ctx, amount)
    }

    /// As `withdraw`, for wrapped SOL, which arrives as lamports.
    pub fn withdraw_native(ctx: Context<WithdrawNative>, amount: u64) -> Result<()> {
        instructions::withdraw_native::handle(ctx, amount)
    }

    /// By the owner, or by a session key with its session.
    pub fn transfer(ctx: Context<Transfer>, amount: u64) -> Result<()> {
        instructions::transfer::handle(ctx, amount)
    }

    /// `limit` is the most that the operator can come to take, counting what it has locked already.
    pub fn approve_operator(
        ctx: Context<ApproveOperator>,
        operator: Pubkey,
        limit: u64,
        max_lock_seconds: u32,
    ) -> Result<()> {
        instructions::approve_operator::handle(ctx, operator, limit, max_lock_seconds)
    }

    /// Stops new locks. Those that are open stand.
    pub fn revoke_operator(ctx: Context<RevokeOperator>) -> Result<()> {
        instructions::revoke_operator::handle(ctx)
    }

    /// `lock_id` is the operator's to choose, and `deadline` is in Unix seconds.
    pub fn lock(ctx: Context<OpenLock>, lock_id: [u8; 32], amount: u64, deadline: u64) -> Result<()> {
        instructions::lock::handle(ctx, lock_id, amount, deadline)
    }

    pub fn unlock(ctx: Context<Unlock>, amount: u64) -> Result<()> {
        instructions::unlock::handle(ctx, amount)
    }

    /// Moves locked funds to another vault, before the lock's deadline.
    pub fn settle(ctx: Context<Settle>, amount: u64) -> Result<()> {
        instructions::settle::handle(ctx, amount)
    }

    /// By the owner, from the lock's deadline on.
    pub fn release(ctx: Context<Release>) -> Result<()> {
        instructions::release::handle(ctx)
    }

    /// Replaces any earlier grant to this key. `actions` is 1 for withdrawals plus 2 for transfers.
    pub fn grant_session(
        ctx: Context<GrantSession>,
        session_key: Pubkey,
        limit: u64,
        expires_at: u64,
        actions: u8,
        recipients: Vec<Pubkey>,
    ) -> Result<()> {
        instructions::grant_session::handle(ctx, session_key, limit, expires_at, actions, recipients)
    }

    pub fn revoke_session(ctx: Context<RevokeSession>) -> Result<()> {
        instructions::revoke_session::handle(ctx)
    }
}
