use anchor_lang::prelude::*;
use proofrail_common::initialize_accounts;

use crate::errors::StateRootError;
use crate::state::{Config, FORMAT};

initialize_accounts!(StateRootError::NotUpgradeAuthority);

pub fn handle(ctx: Context<Initialize>, cluster_tag: [u8; 32]) -> Result<()> {
    ctx.accounts.config.set_inner(Config { format: FORMAT, cluster_tag });
    Ok(())
}
