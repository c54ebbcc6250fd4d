//! The names and fields are the EVM contract's.

use anchor_lang::prelude::*;
use verifier::state::Uint256;

use crate::terms::Terms;

#[event]
pub struct OrderCreated {
    pub order_id: [u8; 32],
    pub seller: Pubkey,
    pub decimals: u8,
    pub terms: Terms,
}

/// Follows `OrderCreated`, and tells an index under which revision's rules the order was made.
#[event]
pub struct OrderRevision {
    pub order_id: [u8; 32],
    pub revision: u8,
}

#[event]
pub struct OrderCancelled {
    pub order_id: [u8; 32],
    pub seller: Pubkey,
    pub returned: u64,
}

#[event]
pub struct Reserved {
    pub reservation_id: [u8; 15],
    pub order_id: [u8; 32],
    pub buyer: Pubkey,
    pub seller: Pubkey,
    pub amount: u64,
    pub fiat_amount: u64,
    pub pay_by: u64,
}

/// Follows `Reserved`.
#[event]
pub struct Referenced {
    pub reservation_id: [u8; 15],
    pub order_id: [u8; 32],
    pub code: [u8; 8],
    pub bond: u64,
}

#[event]
pub struct Filled {
    pub reservation_id: [u8; 15],
    pub order_id: [u8; 32],
    pub buyer: Pubkey,
    pub amount: u64,
    pub nullifier: Uint256,
}

#[event]
pub struct Released {
    pub reservation_id: [u8; 15],
    pub order_id: [u8; 32],
    pub buyer: Pubkey,
    pub amount: u64,
}

#[event]
pub struct GivenUp {
    pub reservation_id: [u8; 15],
    pub order_id: [u8; 32],
    pub buyer: Pubkey,
    pub amount: u64,
}

#[event]
pub struct Lapsed {
    pub reservation_id: [u8; 15],
    pub order_id: [u8; 32],
    pub buyer: Pubkey,
    pub amount: u64,
}

#[event]
pub struct Withheld {
    pub reservation_id: [u8; 15],
    pub order_id: [u8; 32],
    pub account: Pubkey,
}

#[event]
pub struct Claimed {
    pub reservation_id: [u8; 15],
    pub order_id: [u8; 32],
    pub account: Pubkey,
}
