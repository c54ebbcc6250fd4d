//! What follows an `Instance` in its account: the queue's fee and clock, and then every account's balance. With the
//! balances here, leaving needs no history. They are changed where they lie, since there can be a million.

use std::cell::RefMut;

use anchor_lang::prelude::*;
use anchor_lang::system_program::{self, Transfer};

use crate::errors::RollupError;
use crate::operation::{Operation, DEPOSIT, TRANSFER};
use crate::state::Instance;

// Each is a little-endian u64, at this place after `Instance::SPACE`.
/// In lamports, for each entry. The rollup's account holds it until a batch has taken the entry, or never can.
const ENTRY_FEE: usize = 0;
/// Each entry that a batch takes moves this on by `PACE`, but never past the present.
const SERVED_UNTIL: usize = 1;
const WAITING_DEPOSITS: usize = 2;
/// The operator has had the fees of the entries below this.
const PAID_ENTRIES: usize = 3;
const BALANCES: usize = 4;

/// The fair rate, in seconds: what each entry that a batch takes adds to the time for those behind it.
const PACE: u64 = 60;
/// The most that they add. An operator gets its own entries' fees back, and could otherwise hold an exit for years.
const MAX_EXTENSION: u64 = 7 * 86_400;
/// Bounds the work that deposits can put before an exit.
const MAX_DEPOSITS: u64 = 256;
/// As many balances as fit the 10 MiB of an account.
pub(crate) const MAX_ACCOUNTS: u32 = 1_300_000;

/// Of a rollup's account, with this many balances.
pub const fn space(accounts: u32) -> usize {
    Instance::SPACE + 8 * (BALANCES + accounts as usize)
}

pub(crate) struct Books<'a>(RefMut<'a, [[u8; 8]]>);

impl<'a> Books<'a> {
    /// Drop it before any call to another program.
    pub(crate) fn of(rollup: &'a Account<Instance>) -> Result<Self> {
        Self::within(rollup, rollup.as_ref())
    }

    /// The same, for a caller that changes the `Instance` meanwhile. `info` must be its account.
    pub(crate) fn within(rollup: &Instance, info: &'a AccountInfo) -> Result<Self> {
        require!(!rollup.is_retired(), RollupError::RollupRetired);
        Ok(Self(RefMut::map(info.try_borrow_mut_data()?, |data| data[Instance::SPACE..].as_chunks_mut().0)))
    }

    pub(crate) fn set_entry_fee(&mut self, fee: u64) {
        self.set(ENTRY_FEE, fee);
    }

    pub(crate) fn fees_of(&self, entries: u64) -> Result<u64> {
        Ok(self.get(ENTRY_FEE).checked_mul(entries).ok_or(RollupError::AmountTooLarge)?)
    }

    /// How many entries below `queue_head` the operator has yet to be paid for. They then count as paid.
    pub(crate) fn take_earned(&mut self, queue_head: u64) -> u64 {
        let entries = queue_head - self.get(PAID_ENTRIES);
        self.set(PAID_ENTRIES, queue_head);
        entries
    }

    /// When the delay starts to run for a waiting entry.
    pub(crate) fn waiting_since(&self, queued_at: u64) -> u64 {
        self.get(SERVED_UNTIL).clamp(queued_at, queued_at + MAX_EXTENSION)
    }

    pub(crate) fn admit_deposit(&mut self) -> Result<()> {
        require!(self.get(WAITING_DEPOSITS) < MAX_DEPOSITS, RollupError::TooManyWaiting);
        self.set(WAITING_DEPOSITS, self.get(WAITING_DEPOSITS) + 1);
        Ok(())
    }

    pub(crate) fn serve(&mut self, kind: u8, queued_at: u64, now: u64) {
        self.set(SERVED_UNTIL, now.min(self.get(SERVED_UNTIL).max(queued_at) + PACE));
        self.set(WAITING_DEPOSITS, self.get(WAITING_DEPOSITS) - u64::from(kind == DEPOSIT));
    }

    pub(crate) fn balance(&self, account: u32) -> Result<u64> {
        Ok(u64::from_le_bytes(*self.0.get(BALANCES + account as usize).ok_or(RollupError::UnknownAccount)?))
    }

    /// Does to the balances what a proved operation did under the root. Only a forged proof can make it fail.
    pub(crate) fn follow(&mut self, it: &Operation) -> Result<()> {
        if it.kind == DEPOSIT {
            return self.add(it.account, it.amount.into());
        }
        self.add(it.account, -i128::from(it.amount) - i128::from(it.fee))?;
        if it.kind == TRANSFER {
            self.add(it.to, it.amount.into())?;
        }
        Ok(())
    }

    fn add(&mut self, account: u32, change: i128) -> Result<()> {
        let balance = u64::try_from(i128::from(self.balance(account)?) + change);
        self.set(BALANCES + account as usize, balance.map_err(|_| RollupError::PoolExceeded)?);
        Ok(())
    }

    fn get(&self, place: usize) -> u64 {
        u64::from_le_bytes(self.0[place])
    }

    fn set(&mut self, place: usize, number: u64) {
        self.0[place] = number.to_le_bytes();
    }
}

/// Takes one entry's fee from its owner.
pub(crate) fn charge_entry<'info>(rollup: &Account<'info, Instance>, owner: &Signer<'info>) -> Result<()> {
    let fee = Books::of(rollup)?.fees_of(1)?;
    pay_in(rollup, owner, fee)
}

/// Makes room for the balance of the rollup's newest account, at its owner's cost.
pub(crate) fn grow<'info>(rollup: &Account<'info, Instance>, owner: &Signer<'info>) -> Result<()> {
    let (info, rent, size) = (rollup.to_account_info(), Rent::get()?, space(rollup.accounts));
    pay_in(rollup, owner, rent.minimum_balance(size) - rent.minimum_balance(info.data_len()))?;
    Ok(info.resize(size)?)
}

fn pay_in<'info>(rollup: &Account<'info, Instance>, owner: &Signer<'info>, lamports: u64) -> Result<()> {
    let accounts = Transfer { from: owner.to_account_info(), to: rollup.to_account_info() };
    system_program::transfer(CpiContext::new(system_program::ID, accounts), lamports)
}
