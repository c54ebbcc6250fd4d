use anchor_lang::prelude::*;
use proofrail_common::emitter;
use verifier::state::existing_or;

use crate::errors::CredentialError;
use crate::events::{KeyAdded, KeyRetired};
use crate::extension::{Extension, EXTENDED};
use crate::state::{Issuer, IssuerKey, KeyEpochs, MAX_KEYS};

#[event_cpi]
#[derive(Accounts)]
pub struct ChangeKeys<'info> {
    #[account(mut)]
    pub issuer: Signer<'info>,
    #[account(
        init_if_needed,
        payer = issuer,
        space = existing_or(issuer_record, KeyEpochs::END),
        seeds = [b"issuer", issuer.key().as_ref()],
        bump,
    )]
    pub issuer_record: Account<'info, Issuer>,
    pub system_program: Program<'info, System>,
}

pub fn add(ctx: Context<ChangeKeys>, key_id: [u8; 20], public_key: [u8; 32]) -> Result<()> {
    let (issuer, record) = (ctx.accounts.issuer.key(), &mut ctx.accounts.issuer_record);
    require!(record.place_of(&key_id).is_none(), CredentialError::IssuerKeyExists);
    require!(record.keys.len() < MAX_KEYS, CredentialError::TooManyKeys);

    let mut epochs = KeyEpochs::read(&record.to_account_info()).unwrap_or_default();
    epochs.latest += 1;
    epochs.of_keys[record.keys.len()] = epochs.latest;
    epochs.write(&record.to_account_info(), &ctx.accounts.issuer)?;
    record.format = EXTENDED;
    record.issuer = issuer;
    record.keys.push(IssuerKey { key_id, public_key });
    emitter!(ctx.accounts).emit(&KeyAdded { issuer, key_id, public_key })
}

pub fn retire(ctx: Context<ChangeKeys>, key_id: [u8; 20]) -> Result<()> {
    let (issuer, record) = (ctx.accounts.issuer.key(), &mut ctx.accounts.issuer_record);
    let place = record.place_of(&key_id).ok_or(CredentialError::UnknownIssuerKey)?;

    record.keys.swap_remove(place);
    if let Some(mut epochs) = KeyEpochs::read(&record.to_account_info()) {
        epochs.of_keys[place] = epochs.of_keys[record.keys.len()];
        epochs.write(&record.to_account_info(), &ctx.accounts.issuer)?;
    }
    emitter!(ctx.accounts).emit(&KeyRetired { issuer, key_id })
}
