//! One line of a batch, as circuits/lib/rollup.circom packs it.

use anchor_lang::prelude::*;
use proofrail_common::word;

/// A transfer and a withdrawal are signed. The others come from the queue.
pub const OPEN: u8 = 1;
pub const DEPOSIT: u8 = 2;
pub const EXIT: u8 = 3;
pub const TRANSFER: u8 = 4;
pub const WITHDRAW: u8 = 5;
pub const REKEY: u8 = 6;

/// From the queue, `to` and `fee` are zero, and an exit's amount is the account's balance.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy)]
pub struct Operation {
    pub kind: u8,
    pub account: u32,
    pub to: u32,
    pub amount: u64,
    pub fee: u64,
}

impl Operation {
    /// An opening or a rekey has its key in place of the last 26 bytes.
    pub(crate) fn public_input(&self) -> [u8; 32] {
        let (account, to) = (self.account.to_be_bytes(), self.to.to_be_bytes());
        word(&[&[self.kind], &account, &to, &[0; 6], &self.amount.to_be_bytes(), &self.fee.to_be_bytes()])
    }
}
