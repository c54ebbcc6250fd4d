use anchor_lang::prelude::*;
use proofrail_common::initialize_accounts;
use verifier::state::VerificationKey;

use crate::errors::OrderbookError;
use crate::proof::PUBLIC_INPUTS;
use crate::state::{Config, FORMAT};

initialize_accounts!(
    OrderbookError::NotUpgradeAuthority,
    /// CHECK: `VerificationKey::load` checks its owner, type and id.
    stored_key,
);

pub fn handle(ctx: Context<Initialize>, key_id: [u8; 32], cluster_tag: [u8; 32]) -> Result<()> {
    let key = VerificationKey::load(&ctx.accounts.stored_key, &key_id).map_err(|_| OrderbookError::UnknownKey)?.bytes;
    let inputs = proofrail_groth16::input_count(&key).map_err(|_| OrderbookError::InvalidKey)?;
    require!(inputs == PUBLIC_INPUTS, OrderbookError::WrongInputCount);
    ctx.accounts.config.set_inner(Config { format: FORMAT, cluster_tag, key_id, key });
    Ok(())
}
