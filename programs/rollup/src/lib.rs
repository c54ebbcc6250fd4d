//! Payment rollups that no one can be locked into.
//!
//! Anyone may open a rollup, with any key, and whoever can forge proofs under that key can take what is in it. With a
//! sound key its operator can delay, but not take or keep. Whoever holds the program's upgrade authority can replace
//! this code and take everything.

use anchor_lang::prelude::*;
use verifier::state::Uint256;

mod books;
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

declare_id!(Pubkey::from_str_const(env!("PROGRAM_ID")));

#[program]
pub mod rollup {
    use super::*;

    /// Once, by the program's upgrade authority. `cluster_tag` is the cluster's genesis hash.
    pub fn initialize(ctx: Context<Initialize>, cluster_tag: [u8; 32]) -> Result<()> {
        instructions::initialize::handle(ctx, cluster_tag)
    }

    /// `rollup_id` must be the hash of the cluster, this program, the operator, the nonce, the terms and the fee.
    /// Whoever queues an entry pays `entry_fee` lamports.
    pub fn open(ctx: Context<Open>, rollup_id: [u8; 32], terms: Terms, entry_fee: u64, nonce: [u8; 32]) -> Result<()> {
        instructions::open::handle(ctx, rollup_id, terms, entry_fee, nonce)
    }

    /// Gives the owner the next account, and queues two entries: its opening and its first deposit.
    pub fn join(ctx: Context<Deposit>, key: Uint256, amount: u64) -> Result<()> {
        instructions::deposit::join(ctx, key, amount)
    }

    /// At most 8 of an account's may wait, and 256 in all.
    pub fn deposit(ctx: Context<Deposit>, amount: u64) -> Result<()> {
        instructions::deposit::handle(ctx, amount)
    }

    /// Queues the withdrawal of the owner's whole balance. It needs no Baby Jubjub key, and no room.
    /// What the account signed before is void once a batch has taken it.
    pub fn force_exit(ctx: Context<Enqueue>) -> Result<()> {
        instructions::enqueue::force_exit(ctx)
    }

    /// Queues a new key for the owner's account. It voids earlier signatures as an exit does.
    pub fn replace_key(ctx: Context<Enqueue>, key: Uint256) -> Result<()> {
        instructions::enqueue::replace_key(ctx, key)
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

    /// By anyone, once the delay has passed since both a member's entry and the queue's clock. It is for good.
    pub fn freeze(ctx: Context<Freeze>) -> Result<()> {
        instructions::freeze::handle(ctx)
    }

    /// Once it is frozen, makes the owner's balance under the last root claimable.
    /// Only a retired rollup reads `nonce` and `siblings`: any other keeps the balances in its account.
    pub fn leave(ctx: Context<Own>, nonce: u32, balance: u64, siblings: Vec<Uint256>) -> Result<()> {
        instructions::leave::handle(ctx, nonce, balance, &siblings)
    }

    /// Pays out what the owner may claim and, once it is frozen, the owner's waiting deposits.
    pub fn claim(ctx: Context<Claim>) -> Result<()> {
        instructions::pay::claim(ctx)
    }

    /// By the operator: pays out the fees.
    pub fn collect(ctx: Context<Payout>) -> Result<()> {
        instructions::pay::collect(ctx)
    }

    /// Pays the operator the entry fees that it has earned and, once it is frozen, an owner those of its entries that
    /// still wait.
    pub fn claim_entry_fees(ctx: Context<ClaimEntryFees>) -> Result<()> {
        instructions::entry_fees::handle(ctx)
    }
}
