//! Someone else's program, which relies on the `verifier` module.

use anchor_lang::prelude::*;
use verifier::state::{statement_id, Record, Statement};

declare_id!("DXUpiHDkMyQToEX1xQeqV3oUGJHb5eEDfGqZnmLw3edd");

#[program]
pub mod record_reader {
    use super::*;

    pub fn document_of(ctx: Context<Read>, key_id: [u8; 32], inputs: Vec<[u8; 32]>, by: Pubkey) -> Result<[u8; 32]> {
        let id = statement_id(&key_id, &inputs);
        Statement::load(&ctx.accounts.statement, &id)?;
        Ok(Record::load(&ctx.accounts.record, &id, &by)?.document_hash)
    }
}

#[derive(Accounts)]
pub struct Read<'info> {
    /// CHECK: `Statement::load` checks its owner, type and id.
    pub statement: UncheckedAccount<'info>,
    /// CHECK: `Record::load` checks its owner, type, statement and recorder.
    pub record: UncheckedAccount<'info>,
}
