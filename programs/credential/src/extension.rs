//! Fields that format 2 adds to an account. They start where an account of format 1 ends, so that code which knows
//! only format 1 still reads the rest, and an account of format 1 needs no migration until it is written.

use anchor_lang::prelude::*;
use anchor_lang::system_program::{transfer, Transfer};

/// The format of an account that has its extension.
pub const EXTENDED: u8 = 2;

pub trait Extension: AnchorSerialize + AnchorDeserialize + Space {
    /// The size of an account of format 1.
    const START: usize;
    /// The size of an account of format 2.
    const END: usize = Self::START + Self::INIT_SPACE;

    /// Nothing, for an account of format 1. Check the account's owner and type first.
    fn read(account: &AccountInfo) -> Option<Self> {
        Self::deserialize(&mut account.try_borrow_data().ok()?.get(Self::START..Self::END)?).ok()
    }

    /// Lengthens an account of format 1 first, at the payer's cost.
    fn write<'info>(&self, account: &AccountInfo<'info>, payer: &AccountInfo<'info>) -> Result<()> {
        if account.data_len() < Self::END {
            grow(account, payer, Self::END)?;
        }
        Ok(self.serialize(&mut &mut account.try_borrow_mut_data()?[Self::START..])?)
    }
}

#[inline(never)]
fn grow<'info>(account: &AccountInfo<'info>, payer: &AccountInfo<'info>, size: usize) -> Result<()> {
    let lacking = Rent::get()?.minimum_balance(size).saturating_sub(account.lamports());
    let accounts = Transfer { from: payer.clone(), to: account.clone() };
    transfer(CpiContext::new(System::id(), accounts), lacking)?;
    Ok(account.resize(size)?)
}
