//! The accounts. Each starts with the version of its layout, which is zero only inside the instruction that makes it.
//! Each is made only at its seeds and never closed, so its type and its own fields identify it.

use anchor_lang::prelude::*;
use credential::extension::Extension;
use proofrail_common::word;
use verifier::state::Uint256;

use crate::errors::OrderbookError;
use crate::proof::PUBLIC_INPUTS;
use crate::terms::{BOND_DIVISOR, MAX_METHOD_LENGTH};

pub const FORMAT: u8 = 1;
const KEY_SIZE: usize = proofrail_groth16::key_size(PUBLIC_INPUTS);
/// Seconds for one who paid in the window's last second: a day in which no receipt may be had, and an hour to prove.
pub const GRACE: u64 = 25 * 3600;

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

    /// The same share of `amount` as the order's bond is of its smallest fill, and never zero. The cap is for an order
    /// that version 0.1.0 made, whose bond may be of any size.
    pub(crate) fn bond_rounded_up(&self, amount: u64) -> u64 {
        let share = (u128::from(self.bond) * u128::from(amount)).div_ceil(self.min_fill.into());
        share.min(amount.div_ceil(BOND_DIVISOR).into()) as u64
    }
}

/// At `["counter"]`, made by the first reservation.
#[account]
#[derive(InitSpace)]
pub struct Counter {
    pub format: u8,
    pub reservations: u32,
}

/// At `["reservation", reservation_id]`. It is kept after it ends, so that a retry makes no second one.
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
    /// The buyer's associated token account, found once so that a fill need not. Zero while an ended reservation's
    /// payout waits for `claim`: an account of format 1 has no other room to say so.
    pub destination: Pubkey,
}

/// After a [`Reservation`]. One of format 1 has its id as its reference, and its order's bond.
#[derive(AnchorSerialize, AnchorDeserialize, InitSpace)]
pub struct Details {
    /// For the payment's memo: 4 bytes of a hash of the cluster and this program, then a count of reservations.
    pub code: [u8; 8],
    pub bond: u64,
}

impl Extension for Details {
    const START: usize = 8 + Reservation::INIT_SPACE;
}

pub(crate) fn bond_of(reservation: &Account<Reservation>, order: &Order) -> u64 {
    Details::read(&reservation.to_account_info()).map_or(order.bond, |it| it.bond)
}

impl Reservation {
    /// The circuit's public input of that name.
    pub(crate) fn claim(&self, details: Option<&Details>, order: &Order) -> [u8; 32] {
        let code = details.map_or(self.reservation_id.as_slice(), |it| &it.code);
        let opens = self.pay_by - u64::from(order.payment_window);
        let (fiat, opens, closes) = (self.fiat_amount.to_be_bytes(), opens.to_be_bytes(), self.pay_by.to_be_bytes());
        word(&[code, &fiat[2..], &opens[3..], &closes[3..]])
    }

    pub(crate) fn check_live(&self) -> Result<()> {
        require!(self.state == LIVE, OrderbookError::ReservationEnded);
        Ok(())
    }

    pub(crate) fn end_paid(&mut self, order: &mut Order, state: u8) {
        self.state = state;
        order.reserved -= self.amount;
        order.filled += self.amount;
    }

    /// Gives what the seller is owed.
    pub(crate) fn end_unpaid(&mut self, order: &mut Order, state: u8) -> u64 {
        self.state = state;
        order.reserved -= self.amount;
        if order.is_cancelled {
            self.amount
        } else {
            0
        }
    }

    /// What giving up at `now` returns of `bond`. It is in proportion to the time left, so that holding an amount
    /// costs the same in one reservation or in many. Of a bond of format 1, no more is at stake than of a new one.
    pub(crate) fn refund_rounded_down(&self, order: &Order, bond: u64, now: u64) -> u64 {
        let at_stake = bond.min(order.bond_rounded_up(self.amount));
        let whole = u64::from(order.payment_window) + GRACE;
        let left = (self.pay_by + GRACE).saturating_sub(now).min(whole);
        bond - at_stake + (u128::from(at_stake) * u128::from(left) / u128::from(whole)) as u64
    }
}

/// At `["nullifier", nullifier]`. It exists once that payment has filled a reservation.
#[account]
#[derive(InitSpace)]
pub struct Nullifier {
    pub format: u8,
}
