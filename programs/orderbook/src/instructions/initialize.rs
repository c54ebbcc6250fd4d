use anchor_lang::prelude::*;
use anchor_lang::solana_program::bpf_loader_upgradeable;
use proofrail_common::is_upgrade_authority;
use verifier::state::VerificationKey;

use crate::errors::OrderbookError;
use crate::proof::PUBLIC_INPUTS;
use crate::state::{Config, FORMAT};

#[derive(Accounts)]
pub struct Initialize<'info> {
    #[account(mut)]
    pub deployer: Signer<'info>,
    /// CHECK: the loader's record of this program, by its seeds.
    #[account(
        seeds = [crate::ID.as_ref()],
        seeds::program = bpf_loader_upgradeable::ID,
        bump,
        constraint = is_upgrade_authority(&program_data.try_borrow_data()?, deployer.key) @ OrderbookError::NotUpgradeAuthority,
    )]
    pub program_data: UncheckedAccount<'info>,
    #[account(init, payer = deployer, space = 8 + Config::INIT_SPACE, seeds = [b"config"], bump)]
    pub config: Account<'info, Config>,
    /// CHECK: `VerificationKey::load` checks its owner, type and id.
    pub stored_key: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<Initialize>, key_id: [u8; 32], cluster_tag: [u8; 32]) -> Result<()> {
    let key = VerificationKey::load(&ctx.accounts.stored_key, &key_id).map_err(|_| OrderbookError::UnknownKey)?.bytes;
    let inputs = proofrail_groth16::input_count(&key).map_err(|_| OrderbookError::InvalidKey)?;
    require!(inputs == PUBLIC_INPUTS, OrderbookError::WrongInputCount);
    ctx.accounts.config.set_inner(Config { format: FORMAT, cluster_tag, key_id, key });
    Ok(())
}
