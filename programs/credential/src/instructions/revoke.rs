use anchor_lang::prelude::*;
use proofrail_common::{emitter, now, FIELD_ORDER};
use proofrail_groth16::input_term;
use verifier::state::{existing_or, Uint256};

use crate::errors::CredentialError;
use crate::events::Revoked;
use crate::extension::{Extension, EXTENDED};
use crate::state::{Config, Issuer, KeyEpochs, Revocation, FORMAT};

const MAX_SERIALS: usize = 64;
/// The circuit's tree has 2^20 leaves, and n serials leave n + 1 runs between them.
const MAX_REVOKED: usize = (1 << 20) - 1;

#[event_cpi]
#[derive(Accounts)]
#[instruction(serials: Vec<u64>, root: Uint256, revision: u32)]
pub struct Revoke<'info> {
    #[account(mut)]
    pub issuer: Signer<'info>,
    pub config: Box<Account<'info, Config>>,
    #[account(
        init_if_needed,
        payer = issuer,
        space = existing_or(issuer_record, KeyEpochs::END),
        seeds = [b"issuer", issuer.key().as_ref()],
        bump,
    )]
    pub issuer_record: Account<'info, Issuer>,
    #[account(
        init_if_needed,
        payer = issuer,
        space = existing_or(revocation, Revocation::space(serials.len())),
        seeds = [b"revocation", issuer.key().as_ref(), &revision.to_be_bytes()],
        bump,
    )]
    pub revocation: Account<'info, Revocation>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<Revoke>, serials: Vec<u64>, root: Uint256, revision: u32) -> Result<()> {
    let Revoke { issuer, config, issuer_record: record, revocation, .. } = &mut *ctx.accounts;
    let issuer = issuer.key();
    require!(revision == record.revision, CredentialError::WrongRevision);
    let count = record.revoked_count as usize + serials.len();
    require!((1..=MAX_SERIALS).contains(&serials.len()) && count <= MAX_REVOKED, CredentialError::InvalidRevocation);
    // The circuit reads zero as "nothing is revoked".
    require!(root.bytes != [0; 32] && root.bytes < FIELD_ORDER, CredentialError::InvalidRevocation);

    revocation.set_inner(Revocation {
        format: FORMAT,
        issuer,
        revision,
        previous_root: record.root,
        previous_root_term: record.root_term,
        revoked_at: now()?,
        serials: serials.clone(),
    });
    if record.format == 0 {
        record.format = EXTENDED;
        record.issuer = issuer;
    }
    (record.root, record.revision, record.revoked_count) = (root, revision + 1, count as u32);
    record.root_term = input_term(&config.key, 1, root.bytes).map_err(CredentialError::from)?;
    emitter!(ctx.accounts).emit(&Revoked { issuer, revision: revision + 1, root, serials })
}
