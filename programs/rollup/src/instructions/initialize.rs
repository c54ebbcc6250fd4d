use anchor_lang::prelude::*;
use anchor_lang::solana_program::bpf_loader_upgradeable::ID as LOADER;
use proofrail_common::is_upgrade_authority;

use crate::errors::RollupError;
use crate::state::{Config, FORMAT};

#[derive(Accounts)]
pub struct Initialize<'info> {
    #[account(mut)]
    pub deployer: Signer<'info>,
    /// CHECK: the loader's record of this program, by its seeds.
    #[account(seeds = [crate::ID.as_ref()], seeds::program = LOADER, bump)]
    pub program_data: UncheckedAccount<'info>,
    #[account(init, payer = deployer, space = 8 + Config::INIT_SPACE, seeds = [b"config"], bump)]
    pub config: Account<'info, Config>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<Initialize>, cluster_tag: [u8; 32]) -> Result<()> {
    let Initialize { deployer, program_data, config, .. } = ctx.accounts;
    require!(is_upgrade_authority(&program_data.try_borrow_data()?, deployer.key), RollupError::NotUpgradeAuthority);
    config.set_inner(Config { format: FORMAT, cluster_tag });
    Ok(())
}
