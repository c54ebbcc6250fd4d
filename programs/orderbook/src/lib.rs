//! Escrows tokens at a fiat price, and releases them for a proof of a bank payment.
//!
//! Each order trusts one attestor, which can sign a receipt for a payment that was never made. The circuit's key never
//! changes, but whoever holds the program's upgrade authority can replace this code and take every escrow.

use anchor_lang::prelude::*;
use verifier::state::Uint256;

pub mod errors;
mod escrow;
pub mod events;
pub mod instructions;
mod proof;
pub mod state;
pub mod terms;

use instructions::*;
use terms::Terms;

declare_id!(Pubkey::from_str_const(env!("PROGRAM_ID")));

#[program]
pub mod orderbook {
    use super::*;

    /// Once, by the program's upgrade authority. `cluster_tag` is the cluster's genesis hash.
    pub fn initialize(ctx: Context<Initialize>, key_id: [u8; 32], cluster_tag: [u8; 32]) -> Result<()> {
        instructions::initialize::handle(ctx, key_id, cluster_tag)
    }

    /// `order_id` must be the hash of the cluster, this program, the seller, the nonce and the terms.
    pub fn create(ctx: Context<Create>, order_id: [u8; 32], terms: Terms, nonce: [u8; 32]) -> Result<()> {
        instructions::create::handle(ctx, order_id, terms, nonce)
    }

    /// By the seller. Returns what is not reserved; the rest comes back as reservations end unpaid.
    pub fn cancel(ctx: Context<Cancel>) -> Result<()> {
        instructions::cancel::handle(ctx)
    }

    /// Holds `amount` for `buyer`, and takes a bond in proportion from the payer. The payment's reference is in the
    /// reservation's `Details`; a fork can change it, so pay only once the reservation is final.
    pub fn reserve(
        ctx: Context<Reserve>,
        reservation_id: [u8; 15],
        amount: u64,
        buyer: Pubkey,
        nonce: [u8; 32],
    ) -> Result<()> {
        instructions::reserve::handle(ctx, reservation_id, amount, buyer, nonce)
    }

    /// By anyone, until the reservation ends. Pays the amount and the bond to its buyer.
    pub fn fill(ctx: Context<Fill>, nullifier: Uint256, proof: [Uint256; 8]) -> Result<()> {
        instructions::fill::handle(ctx, nullifier, &proof)
    }

    /// By the seller: as `fill`, with no proof.
    pub fn release(ctx: Context<End>) -> Result<()> {
        instructions::end::release(ctx)
    }

    /// By the buyer. It gets back the bond, less a share for the time held: all of it at the time to lapse. What is
    /// forfeited stays in the escrow for good. After its accounts comes the seller's associated token account.
    pub fn give_up<'info>(ctx: Context<'info, End<'info>>) -> Result<()> {
        instructions::end::give_up(ctx)
    }

    /// By anyone, from 25 hours after `pay_by`. The bond is forfeited. Of a format 1 bond, the buyer gets back what
    /// is above 5% of the amount.
    pub fn lapse<'info>(ctx: Context<'info, End<'info>>) -> Result<()> {
        instructions::end::lapse(ctx)
    }

    /// By the party that `release`, `give_up` or `lapse` could not pay. Those end the reservation all the same.
    pub fn claim(ctx: Context<End>) -> Result<()> {
        instructions::end::claim(ctx)
    }
}
