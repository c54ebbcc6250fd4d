use anchor_lang::prelude::*;

use crate::batch::Batch;
use crate::errors::VerifierError;
use crate::state::{Buffer, VerificationKey};

#[derive(Accounts)]
pub struct VerifyBatch<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    /// CHECK: `VerificationKey::load` checks its owner, type and id.
    pub stored_key: UncheckedAccount<'info>,
    // `dup` spares the set in which Anchor looks for an account passed twice. This would be its only member.
    #[account(mut, dup, close = payer, constraint = buffer.owner == payer.key() @ VerifierError::InvalidBuffer)]
    pub buffer: Option<Account<'info, Buffer>>,
}

pub fn handle(ctx: Context<VerifyBatch>, key_id: [u8; 32], batch_id: [u8; 32], inline: Vec<u8>) -> Result<()> {
    let batch = Batch::read(&ctx.accounts.buffer, &inline)?;
    batch.check_end()?;
    let verified =
        VerificationKey::load(&ctx.accounts.stored_key, &key_id)?.verify_batch(batch.proofs, batch.inputs)?;
    // The buffer is gone afterwards, so the instruction itself must say what was verified.
    require!(verified == batch_id, VerifierError::IdMismatch);
    Ok(())
}
