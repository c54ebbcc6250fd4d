use anchor_lang::prelude::*;
use anchor_lang::solana_program::bpf_loader_upgradeable;
use proofrail_common::is_upgrade_authority;

use crate::errors::CredentialError;
use crate::state::{registered_key, Config, FORMAT};

#[derive(Accounts)]
pub struct Initialize<'info> {
    #[account(mut)]
    pub deployer: Signer<'info>,
    /// CHECK: the loader's record of this program, by its seeds.
    #[account(
        seeds = [crate::ID.as_ref()],
        seeds::program = bpf_loader_upgradeable::ID,
        bump,
        constraint = is_upgrade_authority(&program_data.try_borrow_data()?, deployer.key) @ CredentialError::NotUpgradeAuthority,
    )]
    pub program_data: UncheckedAccount<'info>,
    #[account(init, payer = deployer, space = 8 + Config::INIT_SPACE, seeds = [b"config"], bump)]
    pub config: Account<'info, Config>,
    /// CHECK: `registered_key` checks its owner, type and id.
    pub stored_key: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<Initialize>, key_id: [u8; 32], cluster_tag: [u8; 32]) -> Result<()> {
    let key = registered_key(&ctx.accounts.stored_key, &key_id)?;
    ctx.accounts.config.set_inner(Config { format: FORMAT, cluster_tag, key_id, key });
    Ok(())
}
