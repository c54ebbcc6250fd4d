use anchor_lang::prelude::*;
use proofrail_common::emitter;
use solana_keccak_hasher::hashv;

use crate::batch::Batch;
use crate::creation::create_if_absent;
use crate::errors::VerifierError;
use crate::events::Recorded;
use crate::state::{statement_id, Buffer, Record, Statement, Uint256, VerificationKey, FORMAT, MAX_INPUTS};

/// Each record takes up to seven inner instructions, and a transaction may have 64.
const MAX_RECORDS: usize = 8;

#[event_cpi]
#[derive(Accounts)]
pub struct RecordBatch<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub recorder: Signer<'info>,
    /// CHECK: `VerificationKey::load` checks its owner, type and id.
    pub stored_key: UncheckedAccount<'info>,
    #[account(mut, close = payer, constraint = buffer.owner == payer.key() @ VerifierError::InvalidBuffer)]
    pub buffer: Option<Account<'info, Buffer>>,
    pub system_program: Program<'info, System>,
}

pub fn handle<'info>(
    ctx: Context<'info, RecordBatch<'info>>,
    key_id: [u8; 32],
    content_hash: [u8; 32],
    inline: Vec<u8>,
) -> Result<()> {
    let accounts = &*ctx.accounts;
    let mut batch = Batch::read(&accounts.buffer, &inline)?;
    // No proof would show that a part of the upload with only notes in it is missing.
    require!(hashv(&[batch.bytes]).to_bytes() == content_hash, VerifierError::IdMismatch);
    let size = batch.proofs.len();
    // Events copy the inputs, on a heap of 32 KiB that is never freed.
    require!(size <= MAX_RECORDS && batch.inputs.len() <= MAX_INPUTS, VerifierError::InvalidBatch);
    require!(ctx.remaining_accounts.len() == 2 * size, VerifierError::InvalidBatch);
    VerificationKey::load(&accounts.stored_key, &key_id)?.verify_batch(batch.proofs, batch.inputs)?;

    let (payer, recorder, now) = (&accounts.payer, accounts.recorder.key(), Clock::get()?.unix_timestamp);
    let mut emitter = emitter!(accounts);
    for (index, [statement_account, record_account]) in ctx.remaining_accounts.as_chunks().0.iter().enumerate() {
        let (inputs, (document_hash, cid)) = (batch.inputs_of(index), batch.next_note()?);
        Record::check_cid(cid)?;
        let (id, cid) = (statement_id(&key_id, inputs), cid.iter().copied().map(char::from).collect());

        let statement = Statement { format: FORMAT, id, first_recorder: recorder, proved_at: now };
        create_if_absent(payer, statement_account, &[b"statement", &id], 8 + Statement::INIT_SPACE, &statement)?;
        let record = Record { format: FORMAT, statement_id: id, recorder, recorded_at: now, document_hash, cid };
        let (seeds, space) = ([b"record", &id[..], recorder.as_ref()], Record::space(record.cid.len()));
        require!(create_if_absent(payer, record_account, &seeds, space, &record)?, VerifierError::AlreadyRecorded);

        let public_inputs = inputs.iter().map(|&bytes| Uint256 { bytes }).collect();
        emitter.emit(&Recorded {
            statement_id: id,
            key_id,
            recorder,
            public_inputs,
            document_hash,
            cid: record.cid,
        })?;
    }
    batch.check_end()
}
