//! A vault operator that holds a trader's margin while a position is open.
//!
//! The authority names each loss, so a trader trusts it with the margin. The venue pays no profit.
//! A position is a lock in the vault, under the position's id. The venue keeps no record of its own.

use anchor_lang::prelude::*;
use anchor_lang::solana_program::bpf_loader_upgradeable;
use vault::cpi::accounts::{OpenLock, Settle, Unlock};
use vault::program::Vault as VaultProgram;
use vault::state::{Approval, Lock, Vault};

declare_id!("2kt5SnKZLQvE8fBJ2d437PqTmxuYPyxo5exa7g9EcLXG");

const SEED: &[u8] = b"venue";

#[program]
pub mod margin_venue {
    use super::*;

    /// Once, by the program's upgrade authority. The treasury's vault decides the venue's token.
    pub fn initialize(ctx: Context<Initialize>, authority: Pubkey, term_seconds: u32) -> Result<()> {
        let Initialize { venue, treasury_vault, .. } = ctx.accounts;
        venue.set_inner(Venue {
            format: 1,
            token: treasury_vault.token,
            authority,
            treasury_vault: treasury_vault.key(),
            term_seconds,
            bump: ctx.bumps.venue,
        });
        Ok(())
    }

    /// Locks margin in the signer's own vault. The signer has approved the venue's account as an operator.
    pub fn open(ctx: Context<Open>, position_id: [u8; 32], margin: u64) -> Result<()> {
        let it = ctx.accounts;
        let deadline = u64::try_from(Clock::get()?.unix_timestamp)? + u64::from(it.venue.term_seconds);
        let accounts = OpenLock {
            payer: it.trader.to_account_info(),
            operator: it.venue.to_account_info(),
            approval: it.approval.to_account_info(),
            vault: it.vault.to_account_info(),
            tokens: it.tokens.to_account_info(),
            lock: it.lock.to_account_info(),
            system_program: it.system_program.to_account_info(),
            event_authority: it.vault_event_authority.to_account_info(),
            program: it.vault_program.to_account_info(),
        };
        let seeds: &[&[&[u8]]] = &[&[SEED, &[it.venue.bump]]];
        vault::cpi::lock(CpiContext::new_with_signer(vault::ID, accounts, seeds), position_id, margin, deadline)
    }

    /// Settles the loss, up to the margin, to the treasury, and unlocks the rest.
    /// `loss` is zero for a position that broke even or gained.
    pub fn close(ctx: Context<Close>, loss: u64) -> Result<()> {
        let it = ctx.accounts;
        let margin = it.lock.amount;
        let taken = loss.min(margin);
        let seeds: &[&[&[u8]]] = &[&[SEED, &[it.venue.bump]]];

        if taken > 0 {
            let accounts = Settle {
                operator: it.venue.to_account_info(),
                lock: it.lock.to_account_info(),
                approval: it.approval.to_account_info(),
                vault: it.vault.to_account_info(),
                token: it.token.to_account_info(),
                tokens: it.tokens.to_account_info(),
                to_vault: it.treasury_vault.to_account_info(),
                to_tokens: it.treasury_tokens.to_account_info(),
                rent_recipient: it.rent_recipient.to_account_info(),
                token_program: it.token_program.to_account_info(),
                event_authority: it.vault_event_authority.to_account_info(),
                program: it.vault_program.to_account_info(),
            };
            vault::cpi::settle(CpiContext::new_with_signer(vault::ID, accounts, seeds), taken)?;
        }
        if taken < margin {
            let accounts = Unlock {
                operator: it.venue.to_account_info(),
                lock: it.lock.to_account_info(),
                approval: it.approval.to_account_info(),
                vault: it.vault.to_account_info(),
                rent_recipient: it.rent_recipient.to_account_info(),
                event_authority: it.vault_event_authority.to_account_info(),
                program: it.vault_program.to_account_info(),
            };
            vault::cpi::unlock(CpiContext::new_with_signer(vault::ID, accounts, seeds), margin - taken)?;
        }
        Ok(())
    }
}

/// At `["venue"]`, and never changed. Its address is the operator that traders approve.
#[account]
#[derive(InitSpace)]
pub struct Venue {
    pub format: u8,
    pub token: Pubkey,
    pub authority: Pubkey,
    /// Where losses go.
    pub treasury_vault: Pubkey,
    /// How long the authority has to close a position. A trader who chose it could outrun any loss.
    pub term_seconds: u32,
    pub bump: u8,
}

/// The loader writes a 4-byte tag, an 8-byte slot, and then the authority as an `Option`.
/// Anchor's `ProgramData` reads the same, but brings in float code that the `llvm` build route refuses.
fn is_upgrade_authority(program_data: &[u8], key: &Pubkey) -> bool {
    program_data.get(12) == Some(&1) && program_data.get(13..45) == Some(key.as_ref())
}

#[derive(Accounts)]
pub struct Initialize<'info> {
    #[account(mut)]
    pub deployer: Signer<'info>,
    /// CHECK: the loader's record of this program, by its seeds.
    #[account(
        seeds = [crate::ID.as_ref()],
        seeds::program = bpf_loader_upgradeable::ID,
        bump,
        constraint = is_upgrade_authority(&program_data.try_borrow_data()?, deployer.key) @ VenueError::NotUpgradeAuthority,
    )]
    pub program_data: UncheckedAccount<'info>,
    #[account(init, payer = deployer, space = 8 + Venue::INIT_SPACE, seeds = [SEED], bump)]
    pub venue: Account<'info, Venue>,
    pub treasury_vault: Account<'info, Vault>,
    pub system_program: Program<'info, System>,
}

#[derive(Accounts)]
pub struct Open<'info> {
    /// Pays the lock's rent.
    #[account(mut)]
    pub trader: Signer<'info>,
    #[account(seeds = [SEED], bump = venue.bump)]
    pub venue: Account<'info, Venue>,
    /// The vault locks the funds of whichever approval it is given, so whose it is must be checked here.
    #[account(
        mut,
        constraint = approval.owner == trader.key() @ VenueError::NotOwner,
        constraint = approval.token == venue.token @ VenueError::WrongToken,
    )]
    pub approval: Account<'info, Approval>,
    /// CHECK: the vault program checks that it is the approval's.
    #[account(mut)]
    pub vault: UncheckedAccount<'info>,
    /// CHECK: the vault program checks that it is `vault`'s.
    pub tokens: UncheckedAccount<'info>,
    /// CHECK: the vault program makes it, at its seeds.
    #[account(mut)]
    pub lock: UncheckedAccount<'info>,
    /// CHECK: the vault program checks its seeds.
    pub vault_event_authority: UncheckedAccount<'info>,
    pub vault_program: Program<'info, VaultProgram>,
    pub system_program: Program<'info, System>,
}

#[derive(Accounts)]
pub struct Close<'info> {
    pub authority: Signer<'info>,
    #[account(
        seeds = [SEED],
        bump = venue.bump,
        has_one = authority @ VenueError::NotAuthority,
        has_one = treasury_vault @ VenueError::WrongTreasury,
    )]
    pub venue: Account<'info, Venue>,
    /// The vault program checks that the venue is its operator.
    #[account(mut)]
    pub lock: Account<'info, Lock>,
    /// CHECK: the vault program checks that it is the lock's.
    #[account(mut)]
    pub approval: UncheckedAccount<'info>,
    /// CHECK: the vault program checks that it is the lock's.
    #[account(mut)]
    pub vault: UncheckedAccount<'info>,
    /// CHECK: the vault program checks that it is the mint of both vaults.
    pub token: UncheckedAccount<'info>,
    /// CHECK: the vault program checks that it is `vault`'s.
    #[account(mut)]
    pub tokens: UncheckedAccount<'info>,
    /// CHECK: `venue` names it. The vault program would settle to any.
    #[account(mut)]
    pub treasury_vault: UncheckedAccount<'info>,
    /// CHECK: the vault program checks that it is `treasury_vault`'s.
    #[account(mut)]
    pub treasury_tokens: UncheckedAccount<'info>,
    /// CHECK: the authority's choice. If it had to be the trader, a trader could block a loss by making their own
    /// account unfit to receive the lock's rent.
    #[account(mut)]
    pub rent_recipient: UncheckedAccount<'info>,
    /// CHECK: the vault program checks that it is a token program.
    pub token_program: UncheckedAccount<'info>,
    /// CHECK: the vault program checks its seeds.
    pub vault_event_authority: UncheckedAccount<'info>,
    pub vault_program: Program<'info, VaultProgram>,
}

#[error_code]
pub enum VenueError {
    #[msg("Only the program's upgrade authority initialises the venue")]
    NotUpgradeAuthority,
    #[msg("Only the venue's authority closes a position")]
    NotAuthority,
    #[msg("The approval is another owner's")]
    NotOwner,
    #[msg("The approval is not for the venue's token")]
    WrongToken,
    #[msg("The vault is not the venue's treasury")]
    WrongTreasury,
}
