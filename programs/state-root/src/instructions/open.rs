use anchor_lang::prelude::*;
use proofrail_common::{emitter, now, FIELD_ORDER};
use proofrail_groth16::input_count;
use solana_keccak_hasher::hashv;
use verifier::state::{Uint256, VerificationKey};

use crate::errors::StateRootError;
use crate::events::TrackOpened;
use crate::quorum::{check_set, set_words};
use crate::state::{Commit, Config, Track, FORMAT};

const PUBLIC_INPUTS: usize = 4;

#[event_cpi]
#[derive(Accounts)]
#[instruction(track_id: [u8; 32])]
pub struct Open<'info> {
    #[account(mut)]
    pub opener: Signer<'info>,
    pub config: Box<Account<'info, Config>>,
    #[account(init_if_needed, payer = opener, space = Track::SPACE, seeds = [b"track", track_id.as_ref()], bump)]
    pub track: Box<Account<'info, Track>>,
    #[account(
        init_if_needed,
        payer = opener,
        space = Commit::SPACE,
        seeds = [b"commit", track_id.as_ref(), &0u64.to_le_bytes()],
        bump,
    )]
    pub commit: Box<Account<'info, Commit>>,
    /// CHECK: `VerificationKey::load` checks its owner, type and id. With no key, it is not read.
    pub stored_key: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<Open>, new: Track, nonce: [u8; 32]) -> Result<()> {
    let Open { opener, config, track, commit, stored_key, .. } = &mut *ctx.accounts;
    let Track { track_id, key_id, root, threshold, .. } = new;
    let is_by_proof = new.validators.is_empty() && threshold == 0;
    if !is_by_proof {
        check_set(&new.validators, threshold)?;
    }
    if is_by_proof || new.has_key() {
        let key = VerificationKey::load(stored_key, &key_id).map_err(|_| StateRootError::UnknownKey)?;
        let inputs = input_count(&key.bytes).map_err(|_| StateRootError::InvalidKey)?;
        require!(inputs == PUBLIC_INPUTS, StateRootError::WrongInputCount);
        require!(root.bytes < FIELD_ORDER, StateRootError::InputOutOfField);
    }
    // With the rule in it, no fork can put another rule under an id that someone has pinned.
    let head = [config.cluster_tag, crate::ID.to_bytes(), opener.key.to_bytes(), nonce, key_id, root.bytes];
    let id = hashv(&[head.as_flattened(), set_words(&new.validators, threshold).as_flattened()]);
    require!(track_id == id.to_bytes(), StateRootError::IdMismatch);
    require!(track.format == 0, StateRootError::TrackExists);

    let event =
        TrackOpened { track_id, opener: opener.key(), key_id, root, validators: new.validators.clone(), threshold };
    track.set_inner(new);
    let data = Uint256 { bytes: [0; 32] };
    commit.set_inner(Commit { format: FORMAT, track_id, sequence: 0, root, data, committed_at: now()? });
    emitter!(ctx.accounts).emit(&event)
}
