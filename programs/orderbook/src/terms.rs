//! What an order's terms must meet, and what follows from them.

use anchor_lang::prelude::*;
use proofrail_common::{now, word, FIELD_ORDER};
use solana_keccak_hasher::hashv;
use verifier::state::Uint256;

use crate::errors::OrderbookError;

pub const MAX_METHOD_LENGTH: usize = 32;
/// A bond is at most this part of what it reserves: 5%.
pub(crate) const BOND_DIVISOR: u64 = 20;
const RATE_DECIMALS: u32 = 9;
const MAX_DECIMALS: u8 = 24;
const WINDOWS: std::ops::RangeInclusive<u32> = 15 * 60..=14 * 86_400;

#[derive(AnchorSerialize, AnchorDeserialize, Clone)]
pub struct Terms {
    pub token: Pubkey,
    pub amount: u64,
    /// An ISO 4217 code.
    pub currency: String,
    /// The price of one whole token, in billionths of the currency's minor unit.
    pub rate: u128,
    pub method: String,
    pub min_fill: u64,
    /// In the token, for a reservation of `min_fill`, and at most 5% of that. Others put up the same share.
    pub bond: u64,
    /// Seconds that a buyer has to pay.
    pub payment_window: u32,
    /// From then on it takes no reservation. Zero for never.
    pub expires_at: u64,
    /// A salted commitment to the seller's bank account.
    pub payee: Uint256,
    /// The id of the attestor's key.
    pub attestor: [u8; 20],
    /// A request of the `credential` module, which a buyer must have passed when it reserves. Zero for none.
    pub request_id: [u8; 32],
}

impl Terms {
    pub(crate) fn check(&self, decimals: u8) -> Result<()> {
        let is_currency = self.currency.len() == 3 && self.currency.bytes().all(|it| it.is_ascii_uppercase());
        let is_method = (1..=MAX_METHOD_LENGTH).contains(&self.method.len())
            && self.method.bytes().all(|it| it.is_ascii_lowercase() || it.is_ascii_digit() || it == b'-');
        require!(decimals <= MAX_DECIMALS, OrderbookError::UnsupportedToken);
        require!(self.amount > 0, OrderbookError::ZeroAmount);
        require!(is_currency, OrderbookError::InvalidCurrency);
        require!(is_method, OrderbookError::InvalidMethod);
        require!(self.rate > 0, OrderbookError::InvalidPrice);
        require!((1..=self.amount).contains(&self.min_fill), OrderbookError::InvalidMinFill);
        require!(self.bond > 0 && self.bond <= self.min_fill / BOND_DIVISOR, OrderbookError::InvalidBond);
        require!(WINDOWS.contains(&self.payment_window), OrderbookError::InvalidWindow);
        require!(
            self.expires_at == 0 || (now()? + 1..1 << 40).contains(&self.expires_at),
            OrderbookError::InvalidDeadline
        );
        // No proof could ever fill the order.
        require!(self.payee.bytes < FIELD_ORDER, OrderbookError::InputOutOfField);
        fiat_rounded_up(self.amount, self.rate, decimals).map(drop)
    }

    /// The circuit's public input of that name. Its 248 bits are below the field order.
    pub(crate) fn rail(&self) -> [u8; 32] {
        word(&[&self.attestor, self.currency.as_bytes(), &hashv(&[self.method.as_bytes()]).to_bytes()[..8]])
    }

    /// With the terms in it, no fork can put other terms under a reservation.
    pub(crate) fn order_id(&self, cluster_tag: &[u8; 32], seller: &Pubkey, nonce: &[u8; 32]) -> [u8; 32] {
        let numbers = [
            self.amount.into(),
            self.rate,
            self.min_fill.into(),
            self.bond.into(),
            self.payment_window.into(),
            self.expires_at.into(),
        ];
        let words = numbers.map(|it: u128| word(&[&it.to_be_bytes()]));
        let (program, token) = (crate::ID.as_ref(), self.token.as_ref());
        hashv(&[
            cluster_tag,
            program,
            seller.as_ref(),
            nonce,
            token,
            words.as_flattened(),
            &self.payee.bytes,
            &self.rail(),
            &self.request_id,
        ])
        .to_bytes()
    }
}

/// In the currency's minor unit, and never zero: no split of an order pays less than the whole.
pub(crate) fn fiat_rounded_up(amount: u64, rate: u128, decimals: u8) -> Result<u64> {
    let value = rate.checked_mul(amount.into()).ok_or(OrderbookError::AmountTooLarge)?;
    let fiat = value.div_ceil(10u128.pow(u32::from(decimals) + RATE_DECIMALS));
    require!(fiat < 1 << 48, OrderbookError::AmountTooLarge);
    Ok(fiat as u64)
}
