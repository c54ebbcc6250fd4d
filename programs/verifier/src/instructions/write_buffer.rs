use anchor_lang::prelude::*;

use crate::errors::VerifierError;
use crate::state::{existing_or, Buffer, FORMAT, MAX_BUFFER_SIZE};

#[derive(Accounts)]
#[instruction(id: [u8; 32], size: u16)]
pub struct WriteBuffer<'info> {
    #[account(mut)]
    pub owner: Signer<'info>,
    #[account(
        init_if_needed,
        payer = owner,
        space = existing_or(buffer, Buffer::space(MAX_BUFFER_SIZE.min(size.into()))),
        seeds = [b"buffer", owner.key().as_ref(), id.as_ref()],
        bump,
    )]
    pub buffer: Account<'info, Buffer>,
    pub system_program: Program<'info, System>,
}

/// Parts may come in any order, and twice, so an upload that was cut short can start again.
pub fn handle(ctx: Context<WriteBuffer>, id: [u8; 32], size: u16, offset: u16, bytes: Vec<u8>) -> Result<()> {
    let (buffer, size, offset) = (&mut ctx.accounts.buffer, usize::from(size), usize::from(offset));
    require!(size <= MAX_BUFFER_SIZE && offset + bytes.len() <= size, VerifierError::InvalidBuffer);
    if buffer.format == 0 {
        buffer.set_inner(Buffer { format: FORMAT, owner: ctx.accounts.owner.key(), id, bytes: vec![0; size] });
    }
    require!(buffer.bytes.len() == size, VerifierError::InvalidBuffer);
    buffer.bytes[offset..offset + bytes.len()].copy_from_slice(&bytes);
    Ok(())
}
