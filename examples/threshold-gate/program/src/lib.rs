//! A vault operator that unlocks funds once a `threshold` statement is proved.
//!
//! It never settles, so the funds can only go back to their owner.
//! A lock's id is the id of the statement that opens it, which fixes the key, the terms and the owner.

use anchor_lang::prelude::*;
use anchor_lang::solana_program::bpf_loader_upgradeable;
use proofrail_common::{is_upgrade_authority, word, FIELD_ORDER};
use solana_keccak_hasher::hashv;
use vault::program::Vault as VaultProgram;
use vault::state::Approval;
use verifier::state::{statement_id, Statement, VerificationKey};

declare_id!("ASiUuta45w5g94Huh7boho4BiR5mWjVu5ZMENTononW7");

const SEED: &[u8] = b"gate";

#[program]
pub mod threshold_gate {
    use super::*;

    /// Once, by the program's upgrade authority.
    pub fn initialize(ctx: Context<Initialize>, key_id: [u8; 32], cluster_tag: [u8; 32]) -> Result<()> {
        VerificationKey::load(&ctx.accounts.key, &key_id)?;
        ctx.accounts.gate.set_inner(Gate { format: 1, key_id, cluster_tag, bump: ctx.bumps.gate });
        Ok(())
    }

    /// Locks the signer's own funds until the value behind `commitment`, which is big-endian, is proved to be at least
    /// `threshold`. From `deadline` on, in Unix seconds, the owner can release the lock in the vault, with no proof.
    pub fn lock(ctx: Context<Lock>, amount: u64, deadline: u64, commitment: [u8; 32], threshold: u128) -> Result<()> {
        // The verifier would refuse every proof of such a statement.
        require!(commitment < FIELD_ORDER, GateError::InputOutOfField);

        let it = ctx.accounts;
        let context =
            hashv(&[it.approval.token.as_ref(), &word(&[&amount.to_be_bytes()]), &word(&[&deadline.to_be_bytes()])]);
        let inputs =
            [commitment, word(&[&threshold.to_be_bytes()]), it.gate.account_binding(it.owner.key, &context.to_bytes())];
        let lock_id = statement_id(&it.gate.key_id, &inputs);
        let accounts = vault::cpi::accounts::OpenLock {
            payer: it.owner.to_account_info(),
            operator: it.gate.to_account_info(),
            approval: it.approval.to_account_info(),
            vault: it.vault.to_account_info(),
            tokens: it.tokens.to_account_info(),
            lock: it.lock.to_account_info(),
            system_program: it.system_program.to_account_info(),
            event_authority: it.vault_event_authority.to_account_info(),
            program: it.vault_program.to_account_info(),
        };
        let seeds: &[&[&[u8]]] = &[&[SEED, &[it.gate.bump]]];
        vault::cpi::lock(CpiContext::new_with_signer(vault::ID, accounts, seeds), lock_id, amount, deadline)
    }

    /// Anyone may send it: the funds stay in their owner's vault.
    pub fn unlock(ctx: Context<Unlock>) -> Result<()> {
        let it = ctx.accounts;
        Statement::load(&it.statement, &it.lock.lock_id)?;

        let accounts = vault::cpi::accounts::Unlock {
            operator: it.gate.to_account_info(),
            lock: it.lock.to_account_info(),
            approval: it.approval.to_account_info(),
            vault: it.vault.to_account_info(),
            rent_recipient: it.owner.to_account_info(),
            event_authority: it.vault_event_authority.to_account_info(),
            program: it.vault_program.to_account_info(),
        };
        let seeds: &[&[&[u8]]] = &[&[SEED, &[it.gate.bump]]];
        vault::cpi::unlock(CpiContext::new_with_signer(vault::ID, accounts, seeds), it.lock.amount)
    }
}

/// At `["gate"]`, and never changed. Its address is the operator that owners approve.
#[account]
#[derive(InitSpace)]
pub struct Gate {
    pub format: u8,
    /// The `threshold` circuit's key. An id and not a name, which its owner could repoint.
    pub key_id: [u8; 32],
    /// The cluster's genesis hash, which a program cannot read for itself.
    pub cluster_tag: [u8; 32],
    pub bump: u8,
}

impl Gate {
    /// The SDK's `accountBinding`. Its 248 bits are always below the field order.
    fn account_binding(&self, owner: &Pubkey, context: &[u8; 32]) -> [u8; 32] {
        let hash = hashv(&[b"proofrail/account/v1", &self.cluster_tag, crate::ID.as_ref(), owner.as_ref(), context]);
        word(&[&hash.to_bytes()[..31]])
    }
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
        constraint = is_upgrade_authority(&program_data.try_borrow_data()?, deployer.key) @ GateError::NotUpgradeAuthority,
    )]
    pub program_data: UncheckedAccount<'info>,
    #[account(init, payer = deployer, space = 8 + Gate::INIT_SPACE, seeds = [SEED], bump)]
    pub gate: Account<'info, Gate>,
    /// CHECK: `VerificationKey::load` checks its owner, type and id.
    pub key: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

#[derive(Accounts)]
pub struct Lock<'info> {
    /// Pays the lock's rent.
    #[account(mut)]
    pub owner: Signer<'info>,
    #[account(seeds = [SEED], bump = gate.bump)]
    pub gate: Account<'info, Gate>,
    /// The vault locks the funds of whichever approval it is given, so whose it is must be checked here.
    #[account(mut, has_one = owner @ GateError::NotOwner)]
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
pub struct Unlock<'info> {
    /// CHECK: `lock` names it. It gets the lock's rent back.
    #[account(mut)]
    pub owner: UncheckedAccount<'info>,
    #[account(seeds = [SEED], bump = gate.bump)]
    pub gate: Account<'info, Gate>,
    /// The vault program checks that the gate is its operator, and so that the gate computed its id.
    #[account(mut, has_one = owner @ GateError::NotOwner)]
    pub lock: Account<'info, vault::state::Lock>,
    /// CHECK: `Statement::load` checks its owner, type and id.
    pub statement: UncheckedAccount<'info>,
    /// CHECK: the vault program checks that it is the lock's.
    #[account(mut)]
    pub approval: UncheckedAccount<'info>,
    /// CHECK: the vault program checks that it is the lock's.
    #[account(mut)]
    pub vault: UncheckedAccount<'info>,
    /// CHECK: the vault program checks its seeds.
    pub vault_event_authority: UncheckedAccount<'info>,
    pub vault_program: Program<'info, VaultProgram>,
}

#[error_code]
pub enum GateError {
    #[msg("Only the program's upgrade authority initialises the gate")]
    NotUpgradeAuthority,
    #[msg("The approval or the lock is another owner's")]
    NotOwner,
    #[msg("The commitment is at or above the field order")]
    InputOutOfField,
}
