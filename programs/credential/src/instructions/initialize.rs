use anchor_lang::prelude::*;
use proofrail_common::initialize_accounts;

use crate::errors::CredentialError;
use crate::state::{registered_key, Config, FORMAT};

initialize_accounts!(
    CredentialError::NotUpgradeAuthority,
    /// CHECK: `registered_key` checks its owner, type and id.
    stored_key,
);

pub fn handle(ctx: Context<Initialize>, key_id: [u8; 32], cluster_tag: [u8; 32]) -> Result<()> {
    let key = registered_key(&ctx.accounts.stored_key, &key_id)?;
    ctx.accounts.config.set_inner(Config { format: FORMAT, cluster_tag, key_id, key });
    Ok(())
}
