//! A `Member`, changed where it lies. Decoding and encoding one takes up to 2,200 compute units, and a batch can name
//! one in each operation.

use std::cell::RefMut;

use anchor_lang::prelude::*;

use crate::errors::RollupError;
use crate::state::{Entry, Member, NO_ENTRY};

// Where Borsh puts its fields, after the discriminator and the format.
const ROLLUP_ID: usize = 9;
const ACCOUNT: usize = ROLLUP_ID + 32;
const NEXT_ENTRY: usize = ACCOUNT + 4;
const KEY: usize = NEXT_ENTRY + 8 + 32;
const CLAIMABLE: usize = KEY + 32;
const QUEUED: usize = CLAIMABLE + 8;
const WAITING_COUNT: usize = QUEUED + 8 + 1;
const WAITING: usize = WAITING_COUNT + 4;

pub(crate) struct StoredMember<'a>(RefMut<'a, [u8; Member::SPACE]>);

impl<'a> StoredMember<'a> {
    /// Checks the owner and the type. A change is stored at once, so one member may come up many times.
    pub(crate) fn find(infos: &'a [AccountInfo], rollup_id: &[u8; 32], account: u32) -> Option<Self> {
        infos.iter().find_map(|info| {
            let it = Self(RefMut::filter_map(info.data.borrow_mut(), |data| (&mut **data).try_into().ok()).ok()?);
            let is_it = it.bytes(ACCOUNT) == account.to_le_bytes() && it.bytes(ROLLUP_ID) == *rollup_id;
            (is_it && it.0.starts_with(Member::DISCRIMINATOR) && *info.owner == crate::ID).then_some(it)
        })
    }

    pub(crate) fn key(&self) -> [u8; 32] {
        self.bytes(KEY)
    }

    pub(crate) fn credit(&mut self, amount: u64) {
        self.set(CLAIMABLE, self.number(CLAIMABLE) + amount);
    }

    /// Takes its oldest entry, which must have this number.
    pub(crate) fn take(&mut self, entry: u64) -> Result<Entry> {
        require!(self.number(NEXT_ENTRY) == entry, RollupError::QueueMismatch);
        let (kind, amount, queued_at) = (self.0[WAITING + 8], self.number(WAITING + 9), self.number(WAITING + 17));
        // Only a deposit has an amount.
        self.set(QUEUED, self.number(QUEUED) - amount);
        self.0[WAITING_COUNT] -= 1;
        self.0.copy_within(WAITING + Entry::INIT_SPACE.., WAITING);
        self.set(NEXT_ENTRY, if self.0[WAITING_COUNT] == 0 { NO_ENTRY } else { self.number(WAITING) });
        Ok(Entry { entry, kind, amount, queued_at })
    }

    #[inline(always)]
    fn bytes<const N: usize>(&self, offset: usize) -> [u8; N] {
        let mut bytes = [0; N];
        bytes.copy_from_slice(&self.0[offset..offset + N]);
        bytes
    }

    #[inline(always)]
    fn number(&self, offset: usize) -> u64 {
        u64::from_le_bytes(self.bytes(offset))
    }

    #[inline(always)]
    fn set(&mut self, offset: usize, number: u64) {
        self.0[offset..offset + 8].copy_from_slice(&number.to_le_bytes());
    }
}
