use anchor_lang::prelude::*;

use crate::errors::VerifierError;
use crate::state::Buffer;

#[derive(Accounts)]
pub struct CloseBuffer<'info> {
    #[account(mut)]
    pub owner: Signer<'info>,
    #[account(mut, close = owner, has_one = owner @ VerifierError::InvalidBuffer)]
    pub buffer: Account<'info, Buffer>,
}
