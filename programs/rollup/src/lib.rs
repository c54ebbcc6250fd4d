//! Payment rollups that no one can be locked into.
//!
//! Anyone may open a rollup, with any key, and whoever can forge proofs under that key can take what is in it. With a
//! sound key its operator can delay, but not take or keep. Whoever holds the program's upgrade authority can replace
//! this code and take everything.

use anchor_lang::prelude::*;
use verifier::state::Uint256;

pub mod errors;
pub mod events;
pub mod instructions;
pub mod operation;
pub mod state;
mod stored_member;
pub mod terms;
mod tree;

use instructions::*;
use operation::Operation;
use terms::Terms;

declare_id!("eXfN2Ub8JmPyiDQHKWoPVWRZWYu9CmwttZtCBEZApYJ");

#[program]
pub mod rollup {
    use super::*;

    /// Once, by the program's upgrade authority. `cluster_tag` is the cluster's genesis hash.
    pub fn initialize(ctx: Context<Initialize>, cluster_tag: [u8; 32]) -> Result<()> {
        instructions::initialize::handle(ctx, cluster_tag)
    }

    /// `rollup_id` must be the hash of the cluster, this program, the operator, the nonce and the terms.
    pub fn open(ctx: Context<Open>, rollup_id: [u8; 32], terms: Terms, nonce: [u8; 32]) -> Result<()> {
        instructions::open::handle(ctx, rollup_id, terms, nonce)
    }

    /// Gives the owner the next account, and queues its opening and its first deposit.
    pub fn join(ctx: Context<Deposit>, key: Uint256, amount: u64) -> Result<()> {
        instructions::deposit::join(ctx, key, amount)
    }

    /// At most 8 of an account's may wait, and none is taken while 256 entries do.
    pub fn deposit(ctx: Context<Deposit>, amount: u64) -> Result<()> {
        instructions::deposit::handle(ctx, amount)
    }

    /// Queues the withdrawal of the owner's whole balance. It needs no Baby Jubjub key, and no room.
    pub fn force_exit(ctx: Context<Own>) -> Result<()> {
        instructions::exit::force(ctx)
    }

    /// By anyone. The remaining accounts are the members that the queue's entries and the withdrawals are for.
    pub fn submit(
        ctx: Context<Submit>,
        sequence: u32,
        new_root: Uint256,
        operations: Vec<Operation>,
        proof: [Uint256; 8],
    ) -> Result<()> {
        instructions::submit::handle(ctx, sequence, new_root, operations, &proof)
    }

    /// By anyone, with a member whose entry has waited for the delay. It is for good.
    pub fn freeze(ctx: Context<Freeze>) -> Result<()> {
        instructions::freeze::handle(ctx)
    }

    /// Once it is frozen, makes the owner's balance under the last root claimable.
    pub fn leave(ctx: Context<Own>, nonce: u32, balance: u64, siblings: Vec<Uint256>) -> Result<()> {
        instructions::exit::leave(ctx, nonce, balance, &siblings)
    }

    /// Pays out what the owner may claim and, once it is frozen, the owner's waiting deposits.
    pub fn claim(ctx: Context<Claim>) -> Result<()> {
        instructions::pay::claim(ctx)
    }

    /// By the operator: pays out the fees.
    pub fn collect(ctx: Context<Payout>) -> Result<()> {
        instructions::pay::collect(ctx)
    }
}
