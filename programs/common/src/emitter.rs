//! What Anchor's `emit_cpi!` does, in the same bytes. That macro copies an event a byte at a time, repeats its code at
//! each use, and allocates so much that eight events fill the heap.

use anchor_lang::event::EVENT_IX_TAG_LE;
use anchor_lang::prelude::*;
use anchor_lang::solana_program::instruction::Instruction;
use anchor_lang::solana_program::program::invoke_signed;
use anchor_lang::Event;

/// Room for most events. The heap frees nothing, so a vector that grows wastes what it leaves.
const USUAL_SIZE: usize = 256;

/// Emits any number of events with one allocation.
pub struct Emitter<'a, 'info> {
    authority: &'a AccountInfo<'info>,
    bump: u8,
    call: Instruction,
}

impl<'a, 'info> Emitter<'a, 'info> {
    #[inline(never)]
    pub fn new(program: &Pubkey, authority: &'a AccountInfo<'info>, bump: u8) -> Self {
        let accounts = vec![AccountMeta::new_readonly(authority.key(), true)];
        let call = Instruction { program_id: *program, accounts, data: Vec::with_capacity(USUAL_SIZE) };
        Self { authority, bump, call }
    }

    pub fn emit<E: Event>(&mut self, event: &E) -> Result<()> {
        self.start(E::DISCRIMINATOR);
        event.serialize(&mut self.call.data)?;
        self.send()
    }

    #[inline(never)]
    fn start(&mut self, discriminator: &[u8]) {
        self.call.data.clear();
        self.call.data.extend_from_slice(EVENT_IX_TAG_LE);
        self.call.data.extend_from_slice(discriminator);
    }

    #[inline(never)]
    fn send(&self) -> Result<()> {
        let seeds: [&[u8]; 2] = [b"__event_authority", &[self.bump]];
        Ok(invoke_signed(&self.call, core::slice::from_ref(self.authority), &[&seeds])?)
    }
}

/// The calling program's [`Emitter`], from accounts that have `#[event_cpi]`.
#[macro_export]
// `crate` is meant to be the calling program.
#[allow(clippy::crate_in_macro_def)]
macro_rules! emitter {
    ($accounts:expr) => {
        $crate::Emitter::new(&crate::ID, &$accounts.event_authority, crate::EVENT_AUTHORITY_AND_BUMP.1)
    };
}
