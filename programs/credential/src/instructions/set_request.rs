use anchor_lang::prelude::*;
use proofrail_common::{emitter, word};
use proofrail_groth16::fold_inputs;
use solana_keccak_hasher::hashv;
use verifier::state::{existing_or, Buffer};

use crate::errors::CredentialError;
use crate::events::RequestSet;
use crate::state::{registered_key, Config, Request, Terms, FORMAT};

const MAX_ISSUERS: usize = 8;
const MAX_DOCUMENT_LENGTH: usize = 4096;

#[event_cpi]
#[derive(Accounts)]
#[instruction(request_id: [u8; 32], terms: Terms, document: Vec<u8>)]
pub struct SetRequest<'info> {
    #[account(mut)]
    pub owner: Signer<'info>,
    pub config: Box<Account<'info, Config>>,
    /// Of the `verifier` program. It may be anyone's: the id is a hash of its content.
    pub buffer: Option<Account<'info, Buffer>>,
    /// CHECK: by `registered_key`. For a request with a key of its own.
    pub stored_key: Option<UncheckedAccount<'info>>,
    #[account(
        init_if_needed,
        payer = owner,
        space = existing_or(request, Request::space(&terms, document_of(&buffer, &document).len())),
        seeds = [b"request", request_id.as_ref()],
        bump,
    )]
    pub request: Box<Account<'info, Request>>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<SetRequest>, request_id: [u8; 32], terms: Terms, document: Vec<u8>) -> Result<()> {
    let SetRequest { owner, config, buffer, stored_key, request, .. } = &mut *ctx.accounts;
    let (owner, document) = (owner.key(), document_of(buffer, &document));
    require!(terms.issuers.len() <= MAX_ISSUERS && terms.max_proof_age > 0, CredentialError::InvalidTerms);
    require!(document.len() <= MAX_DOCUMENT_LENGTH, CredentialError::InvalidTerms);
    let key = if terms.has_own_key() {
        registered_key(stored_key.as_ref().ok_or(CredentialError::UnknownKey)?, &terms.circuit_key_id)?
    } else {
        require!(!terms.issuers.is_empty(), CredentialError::InvalidTerms);
        Vec::new()
    };
    let used_key = if terms.has_own_key() { &key } else { &config.key };
    let folded = fold_inputs(used_key, &[(0, terms.digest.bytes)]).map_err(CredentialError::from)?;
    require!(request_id == id_of(&config.cluster_tag, &owner, &terms, document), CredentialError::IdMismatch);
    if request.format != 0 {
        return Ok(());
    }

    request.set_inner(Request { format: FORMAT, owner, request_id, folded, terms, key, document: document.to_vec() });
    emitter!(ctx.accounts).emit(&RequestSet { request_id, owner })
}

fn document_of<'a>(buffer: &'a Option<Account<Buffer>>, given: &'a [u8]) -> &'a [u8] {
    buffer.as_ref().map_or(given, |buffer| &buffer.bytes)
}

fn id_of(cluster_tag: &[u8; 32], owner: &Pubkey, terms: &Terms, document: &[u8]) -> [u8; 32] {
    let ages = [terms.max_proof_age, terms.max_root_age].map(|age| word(&[&age.to_be_bytes()]));
    let (program, document) = (crate::ID, hashv(&[document]).to_bytes());
    let mut parts = vec![cluster_tag, program.as_ref(), owner.as_ref(), &terms.digest.bytes, ages.as_flattened()];
    parts.extend([terms.circuit_key_id.as_slice(), &document]);
    parts.extend(terms.issuers.iter().map(Pubkey::as_ref));
    hashv(&parts).to_bytes()
}
