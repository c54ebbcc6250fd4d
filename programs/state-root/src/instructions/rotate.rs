use anchor_lang::prelude::*;
use proofrail_common::{emitter, word};

use crate::events::ValidatorsChanged;
use crate::quorum::{check_set, check_signed, set_words};
use crate::state::{Config, Track};

#[event_cpi]
#[derive(Accounts)]
pub struct Rotate<'info> {
    pub config: Box<Account<'info, Config>>,
    #[account(mut)]
    pub track: Box<Account<'info, Track>>,
}

pub fn handle(
    ctx: Context<Rotate>,
    validators: Vec<[u8; 20]>,
    threshold: u8,
    deadline: u64,
    signatures: &[u8],
) -> Result<()> {
    let Rotate { config, track, .. } = &mut *ctx.accounts;
    check_set(&validators, threshold)?;
    let epoch = track.epoch + 1;
    let words = [vec![word(&[&epoch.to_be_bytes()])], set_words(&validators, threshold)].concat();
    check_signed(config, track, b"proofrail/state-root/rotate/v2", &words, deadline, signatures)?;

    (track.epoch, track.threshold, track.validators) = (epoch, threshold, validators.clone());
    let event = ValidatorsChanged { track_id: track.track_id, epoch, validators, threshold };
    emitter!(ctx.accounts).emit(&event)
}
