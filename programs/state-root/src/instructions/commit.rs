use anchor_lang::prelude::*;
use proofrail_common::{emitter, now, word, FIELD_ORDER};
use verifier::state::{Uint256, VerificationKey};

use crate::errors::StateRootError;
use crate::events::Committed;
use crate::quorum::check_signed;
use crate::state::{Commit, Config, Track, FORMAT};

#[event_cpi]
#[derive(Accounts)]
#[instruction(sequence: u64)]
pub struct Advance<'info> {
    /// Anyone. Pays the commit's rent.
    #[account(mut)]
    pub payer: Signer<'info>,
    pub config: Box<Account<'info, Config>>,
    #[account(mut)]
    pub track: Box<Account<'info, Track>>,
    #[account(
        init_if_needed,
        payer = payer,
        space = Commit::SPACE,
        seeds = [b"commit", track.track_id.as_ref(), &sequence.to_le_bytes()],
        bump,
    )]
    pub commit: Box<Account<'info, Commit>>,
    /// CHECK: `VerificationKey::load` checks its owner, type and id. By validators, it is not read.
    pub stored_key: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

impl Advance<'_> {
    /// The caller then checks the track's rule, and a failure undoes this.
    fn advance(&mut self, sequence: u64, new_root: Uint256, data: Uint256) -> Result<Committed> {
        let Track { track_id, root: old_root, .. } = **self.track;
        require!(sequence == self.track.sequence + 1, StateRootError::OutOfOrder);
        let are_elements = new_root.bytes < FIELD_ORDER && data.bytes < FIELD_ORDER;
        require!(are_elements || !self.track.has_key(), StateRootError::InputOutOfField);

        (self.track.root, self.track.sequence) = (new_root, sequence);
        self.commit.set_inner(Commit {
            format: FORMAT,
            track_id,
            sequence,
            root: new_root,
            data,
            committed_at: now()?,
        });
        Ok(Committed { track_id, sequence, old_root, new_root, data })
    }
}

pub fn by_proof(
    ctx: Context<Advance>,
    sequence: u64,
    new_root: Uint256,
    data: Uint256,
    proof: &[Uint256; 8],
) -> Result<()> {
    let event = ctx.accounts.advance(sequence, new_root, data)?;
    let Advance { track, stored_key, .. } = &*ctx.accounts;
    require!(track.validators.is_empty(), StateRootError::WrongRule);
    let key = VerificationKey::load(stored_key, &track.key_id).map_err(|_| StateRootError::UnknownKey)?;
    let domain = word(&[&track.track_id[..23], &sequence.to_be_bytes()]);
    let inputs = [domain, event.old_root.bytes, new_root.bytes, data.bytes];
    key.verify(&Uint256::proof_bytes(proof), &inputs).map_err(|_| StateRootError::InvalidProof)?;
    emitter!(ctx.accounts).emit(&event)
}

pub fn by_validators(
    ctx: Context<Advance>,
    sequence: u64,
    new_root: Uint256,
    data: Uint256,
    deadline: u64,
    signatures: &[u8],
) -> Result<()> {
    let event = ctx.accounts.advance(sequence, new_root, data)?;
    let Advance { config, track, .. } = &*ctx.accounts;
    let epoch = word(&[&track.epoch.to_be_bytes()]);
    let words = [epoch, word(&[&sequence.to_be_bytes()]), event.old_root.bytes, new_root.bytes, data.bytes];
    check_signed(config, track, b"proofrail/state-root/commit/v2", &words, deadline, signatures)?;
    emitter!(ctx.accounts).emit(&event)
}
