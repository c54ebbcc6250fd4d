use anchor_lang::prelude::*;
use proofrail_common::emitter;
use proofrail_groth16::{check_key, input_count};
use solana_keccak_hasher::hashv;

use crate::errors::VerifierError;
use crate::events::KeyRegistered;
use crate::state::{existing_or, Buffer, VerificationKey, FORMAT, MAX_INPUTS};

#[event_cpi]
#[derive(Accounts)]
#[instruction(key_id: [u8; 32], key: Vec<u8>)]
pub struct Register<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    #[account(mut, close = payer, constraint = buffer.owner == payer.key() @ VerifierError::InvalidBuffer)]
    pub buffer: Option<Account<'info, Buffer>>,
    #[account(
        init_if_needed,
        payer = payer,
        space = existing_or(stored_key, VerificationKey::space(Buffer::content(&buffer).len() + key.len())),
        seeds = [b"key", key_id.as_ref()],
        bump,
    )]
    pub stored_key: Account<'info, VerificationKey>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<Register>, key_id: [u8; 32], tail: Vec<u8>) -> Result<()> {
    let bytes = [Buffer::content(&ctx.accounts.buffer), &tail].concat();
    require!(hashv(&[&bytes]).to_bytes() == key_id, VerifierError::IdMismatch);
    // Registering twice is no error, so that being beaten to it costs nobody a transaction.
    if ctx.accounts.stored_key.format != 0 {
        return Ok(());
    }
    let inputs = input_count(&bytes).map_err(VerifierError::from)?;
    require!(inputs <= MAX_INPUTS, VerifierError::TooManyInputs);
    check_key(&bytes).map_err(VerifierError::from)?;

    ctx.accounts.stored_key.set_inner(VerificationKey { format: FORMAT, id: key_id, bytes });
    emitter!(ctx.accounts).emit(&KeyRegistered { key_id, input_count: inputs as u8 })
}
