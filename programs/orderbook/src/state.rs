//! The accounts. Each starts with the version of its layout, which is zero only inside the instruction that makes it.
//! Each is made only at its seeds and never closed, so its type and its own fields identify it.

use anchor_lang::prelude::*;
use proofrail_common::word;
use verifier::state::Uint256;

use crate::errors::OrderbookError;
use crate::proof::PUBLIC_INPUTS;
use crate::terms::MAX_METHOD_LENGTH;

pub const FORMAT: u8 = 1;
const KEY_SIZE: usize = proofrail_groth16::key_size(PUBLIC_INPUTS);
/// Seconds for one who paid in the window's last second to get a receipt and prove it.
pub const GRACE: u64 = 3600;

/// The values of `Reservation::state`, as on EVM.
pub const LIVE: u8 = 1;
pub const FILLED: u8 = 2;
pub const RELEASED: u8 = 3;
pub const GIVEN_UP: u8 = 4;
pub const LAPSED: u8 = 5;

/// At `["config"]`, and never changed.
#[account]
#[derive(InitSpace)]
pub struct Config {
    pub format: u8,
    /// The cluster's genesis hash, which a program cannot read for itself.
    pub cluster_tag: [u8; 32],
    pub key_id: [u8; 32],
    /// A copy of the `payment` circuit's key, which saves each fill an account.
    #[max_len(KEY_SIZE)]
    pub key: Vec<u8>,
}

/// At `["order", order_id]`.
/// Invariant: `filled + reserved <= amount`. The rest is on offer or, once cancelled, back with the seller.
#[account]
pub struct Order {
    pub format: u8,
    pub seller: Pubkey,
    pub order_id: [u8; 32],
    pub is_cancelled: bool,
    pub decimals: u8,
    pub expires_at: u64,
    pub token: Pubkey,
    pub payment_window: u32,
    pub filled: u64,
    pub reserved: u64,
    pub amount: u64,
    pub min_fill: u64,
    pub rate: u128,
    pub bond: u64,
    pub payee: Uint256,
    /// The attestor, the currency and the method's hash, as the circuit takes them.
    pub rail: Uint256,
    /// The key's constant term, with `payee` and `rail` multiplied in.
    pub folded: [u8; 64],
    /// The token account at `["escrow", seller, token]`, which is its own authority.
    pub escrow: Pubkey,
    pub escrow_bump: u8,
    pub request_id: [u8; 32],
    pub method: String,
}

impl Order {
    pub const SPACE: usize = 8 + 4 + 9 * 32 + 6 * 8 + 4 + 16 + 4 + MAX_METHOD_LENGTH;

    pub(crate) fn check_open(&self) -> Result<()> {
        require!(!self.is_cancelled && self.filled < self.amount, OrderbookError::OrderClosed);
        Ok(())
    }

    /// Of an order that is not cancelled.
    pub(crate) fn available(&self) -> u64 {
        self.amount - self.filled - self.reserved
    }
}

/// At `["reservation", reservation_id]`. It is kept after it ends, so that no reference ever names a second one.
#[account]
#[derive(InitSpace)]
pub struct Reservation {
    pub format: u8,
    pub buyer: Pubkey,
    pub reservation_id: [u8; 15],
    pub state: u8,
    /// In the currency's minor unit.
    pub fiat_amount: u64,
    /// The last second at which a payment counts.
    pub pay_by: u64,
    pub order_id: [u8; 32],
    pub amount: u64,
    /// The buyer's associated token account, found once so that a fill need not.
    pub destination: Pubkey,
}

impl Reservation {
    /// The circuit's public input of that name.
    pub(crate) fn claim(&self, order: &Order) -> [u8; 32] {
        let opens = self.pay_by - u64::from(order.payment_window);
        let (fiat, opens, closes) = (self.fiat_amount.to_be_bytes(), opens.to_be_bytes(), self.pay_by.to_be_bytes());
        word(&[&self.reservation_id, &fiat[2..], &opens[3..], &closes[3..]])
    }

    pub(crate) fn check_live(&self) -> Result<()> {
        require!(self.state == LIVE, OrderbookError::ReservationEnded);
        Ok(())
    }

    /// Gives what the buyer is owed.
    pub(crate) fn end_paid(&mut self, order: &mut Order, state: u8) -> u64 {
        self.state = state;
        order.reserved -= self.amount;
        order.filled += self.amount;
        self.amount + order.bond
    }

    /// Gives what the seller is owed.
    pub(crate) fn end_unpaid(&mut self, order: &mut Order, state: u8) -> u64 {
        self.state = state;
        order.reserved -= self.amount;
        order.bond + if order.is_cancelled { self.amount } else { 0 }
    }
}

/// At `["nullifier", nullifier]`. It exists once that payment has filled a reservation.
#[account]
#[derive(InitSpace)]
pub struct Nullifier {
    pub format: u8,
}
