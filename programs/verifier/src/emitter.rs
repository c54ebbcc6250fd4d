//! What `emit_cpi!` does, with one allocation for many events. The macro's own, eight times over, fill the heap.

use anchor_lang::event::EVENT_IX_TAG_LE;
use anchor_lang::prelude::*;
use anchor_lang::solana_program::instruction::Instruction;
use anchor_lang::solana_program::program::invoke_signed;
use anchor_lang::Event;

pub(crate) struct Emitter<'info> {
    authority: [AccountInfo<'info>; 1],
    call: Instruction,
}

impl<'info> Emitter<'info> {
    pub(crate) fn new(authority: &AccountInfo<'info>) -> Self {
        let accounts = vec![AccountMeta::new_readonly(authority.key(), true)];
        Self { authority: [authority.clone()], call: Instruction { program_id: crate::ID, accounts, data: Vec::new() } }
    }

    pub(crate) fn emit<E: Event>(&mut self, event: &E) -> Result<()> {
        let data = &mut self.call.data;
        data.clear();
        data.extend_from_slice(EVENT_IX_TAG_LE);
        data.extend_from_slice(E::DISCRIMINATOR);
        event.serialize(data)?;
        let seeds: [&[u8]; 2] = [b"__event_authority", &[crate::EVENT_AUTHORITY_AND_BUMP.1]];
        Ok(invoke_signed(&self.call, &self.authority, &[&seeds])?)
    }
}
