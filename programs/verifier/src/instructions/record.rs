use anchor_lang::prelude::*;
use proofrail_common::emitter;

use crate::errors::VerifierError;
use crate::events::Recorded;
use crate::state::{self, existing_or, Buffer, Record, Statement, Uint256, VerificationKey, FORMAT};

#[event_cpi]
#[derive(Accounts)]
#[instruction(
    statement_id: [u8; 32],
    key_id: [u8; 32],
    proof: [Uint256; 8],
    public_inputs: Vec<Uint256>,
    document_hash: [u8; 32],
    cid: String,
)]
pub struct RecordProof<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub recorder: Signer<'info>,
    /// CHECK: `VerificationKey::load` checks its owner, type and id.
    pub stored_key: UncheckedAccount<'info>,
    #[account(mut, close = payer, constraint = buffer.owner == payer.key() @ VerifierError::InvalidBuffer)]
    pub buffer: Option<Account<'info, Buffer>>,
    #[account(
        init_if_needed,
        payer = payer,
        space = 8 + Statement::INIT_SPACE,
        seeds = [b"statement", statement_id.as_ref()],
        bump,
    )]
    pub statement: Box<Account<'info, Statement>>,
    #[account(
        init_if_needed,
        payer = payer,
        space = existing_or(record, Record::space(cid.len())),
        seeds = [b"record", statement_id.as_ref(), recorder.key().as_ref()],
        bump,
    )]
    pub record: Box<Account<'info, Record>>,
    pub system_program: Program<'info, System>,
}

pub fn handle(
    ctx: Context<RecordProof>,
    statement_id: [u8; 32],
    key_id: [u8; 32],
    proof: [Uint256; 8],
    tail: Vec<Uint256>,
    document_hash: [u8; 32],
    cid: String,
) -> Result<()> {
    let accounts = &mut *ctx.accounts;
    let (head, rest) = Buffer::content(&accounts.buffer).as_chunks::<32>();
    require!(rest.is_empty(), VerifierError::InvalidBuffer);
    let inputs: Vec<[u8; 32]> = head.iter().copied().chain(tail.iter().map(|word| word.bytes)).collect();
    require!(state::statement_id(&key_id, &inputs) == statement_id, VerifierError::IdMismatch);
    verify(&VerificationKey::load(&accounts.stored_key, &key_id)?, &proof, &inputs)?;
    require!(accounts.record.format == 0, VerifierError::AlreadyRecorded);
    Record::check_cid(cid.as_bytes())?;

    let (recorder, now) = (accounts.recorder.key(), Clock::get()?.unix_timestamp);
    if accounts.statement.format == 0 {
        accounts.statement.set_inner(Statement {
            format: FORMAT,
            id: statement_id,
            first_recorder: recorder,
            proved_at: now,
        });
    }
    accounts.record.set_inner(Record {
        format: FORMAT,
        statement_id,
        recorder,
        recorded_at: now,
        document_hash,
        cid: cid.clone(),
    });
    let public_inputs = inputs.into_iter().map(|bytes| Uint256 { bytes }).collect();
    emitter!(ctx.accounts).emit(&Recorded { statement_id, key_id, recorder, public_inputs, document_hash, cid })
}

/// Not inlined: the pairing's input would take the handler's frame past 4,096 bytes.
#[inline(never)]
fn verify(key: &VerificationKey, words: &[Uint256; 8], inputs: &[[u8; 32]]) -> Result<()> {
    key.verify(&Uint256::proof_bytes(words), inputs)
}
