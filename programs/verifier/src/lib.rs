//! Registers Groth16 keys, and records the statements proved under them.
//!
//! It has no administrator and no config. Other programs read its accounts through [`state`].

use anchor_lang::prelude::*;

mod batch;
mod creation;
pub mod errors;
pub mod events;
pub mod instructions;
pub mod state;

use instructions::*;
use state::Uint256;

declare_id!(Pubkey::from_str_const(env!("PROGRAM_ID")));

#[program]
pub mod verifier {
    use super::*;

    /// Stores a key under its hash. The key is the buffer's bytes, if one is passed, then `key`.
    pub fn register(ctx: Context<Register>, key_id: [u8; 32], key: Vec<u8>) -> Result<()> {
        instructions::register::handle(ctx, key_id, key)
    }

    /// Checks a proof and records its statement. The inputs are the buffer's, if one is passed, then `public_inputs`.
    pub fn record(
        ctx: Context<RecordProof>,
        statement_id: [u8; 32],
        key_id: [u8; 32],
        proof: [Uint256; 8],
        public_inputs: Vec<Uint256>,
        document_hash: [u8; 32],
        cid: String,
    ) -> Result<()> {
        instructions::record::handle(ctx, statement_id, key_id, proof, public_inputs, document_hash, cid)
    }

    /// Fails unless every proof of a batch holds, and stores nothing. The batch is the buffer's bytes, if one is passed,
    /// or else `batch`. `batch_id` is the Keccak-256 of `key_id`, the proofs and the inputs.
    pub fn verify_batch(ctx: Context<VerifyBatch>, key_id: [u8; 32], batch_id: [u8; 32], batch: Vec<u8>) -> Result<()> {
        instructions::verify_batch::handle(ctx, key_id, batch_id, batch)
    }

    /// Checks a batch, given as for `verify_batch`, and records all of its statements or none.
    /// `content_hash` is the Keccak-256 of its bytes. The remaining accounts are each one's statement and record, in order.
    pub fn record_batch<'info>(
        ctx: Context<'info, RecordBatch<'info>>,
        key_id: [u8; 32],
        content_hash: [u8; 32],
        batch: Vec<u8>,
    ) -> Result<()> {
        instructions::record_batch::handle(ctx, key_id, content_hash, batch)
    }

    /// Claims a free name, or repoints one's own.
    pub fn set_name(ctx: Context<SetName>, name: String, key_id: [u8; 32]) -> Result<()> {
        instructions::set_name::handle(ctx, name, key_id)
    }

    pub fn transfer_name(ctx: Context<TransferName>, name: String, new_owner: Pubkey) -> Result<()> {
        instructions::transfer_name::handle(ctx, name, new_owner)
    }

    /// Uploads a part of what is too large for one transaction.
    pub fn write_buffer(ctx: Context<WriteBuffer>, id: [u8; 32], size: u16, offset: u16, bytes: Vec<u8>) -> Result<()> {
        instructions::write_buffer::handle(ctx, id, size, offset, bytes)
    }

    /// Gives up an upload, and returns its rent.
    pub fn close_buffer(_ctx: Context<CloseBuffer>) -> Result<()> {
        Ok(())
    }
}
