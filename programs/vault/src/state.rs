//! The accounts. Each starts with the version of its layout, which is zero only inside the instruction that makes it,
//! and then its owner, by which clients list them.

use anchor_lang::prelude::*;
pub(crate) use proofrail_common::now;

use crate::errors::VaultError;

pub const FORMAT: u8 = 1;
pub const MAX_RECIPIENTS: usize = 8;

/// The bits of `Session::actions`.
pub const WITHDRAW: u8 = 1;
pub const TRANSFER: u8 = 2;

/// At `["vault", owner, token]`. Invariant: `locked <= total <=` what `tokens` holds.
#[account]
#[derive(InitSpace)]
pub struct Vault {
    pub format: u8,
    pub owner: Pubkey,
    pub token: Pubkey,
    pub total: u64,
    pub locked: u64,
    pub bump: u8,
    /// The token account at `["tokens", vault]`, whose authority is this account.
    pub tokens: Pubkey,
}

impl Vault {
    pub(crate) fn check_available(&self, amount: u64) -> Result<()> {
        require!(amount > 0, VaultError::ZeroAmount);
        require!(amount <= self.total - self.locked, VaultError::InsufficientBalance);
        Ok(())
    }

    pub(crate) fn credit(&mut self, amount: u64) -> Result<()> {
        self.total = self.total.checked_add(amount).ok_or(VaultError::AmountTooLarge)?;
        Ok(())
    }

    pub(crate) fn debit(&mut self, amount: u64) -> Result<()> {
        self.check_available(amount)?;
        self.total -= amount;
        Ok(())
    }
}

/// At `["approval", owner, token, operator]`. It stays for as long as the operator has anything locked.
#[account]
#[derive(InitSpace)]
pub struct Approval {
    pub format: u8,
    pub owner: Pubkey,
    pub token: Pubkey,
    pub operator: Pubkey,
    /// What the operator settles comes off it. It is zero, once revoked, or at least `locked`.
    pub limit: u64,
    pub locked: u64,
    pub max_lock_seconds: u32,
    pub bump: u8,
}

/// At `["lock", approval, lock_id]`. It is closed when nothing is left in it.
#[account]
#[derive(InitSpace)]
pub struct Lock {
    pub format: u8,
    pub owner: Pubkey,
    pub token: Pubkey,
    pub operator: Pubkey,
    pub lock_id: [u8; 32],
    pub amount: u64,
    pub deadline: u64,
}

/// The one way in which anything stops being locked.
pub(crate) fn free<'info>(
    lock: &mut Account<'info, Lock>,
    approval: &mut Approval,
    vault: &mut Vault,
    amount: u64,
    rent_recipient: &AccountInfo<'info>,
) -> Result<()> {
    require!(amount > 0, VaultError::ZeroAmount);
    lock.amount = lock.amount.checked_sub(amount).ok_or(VaultError::InsufficientLock)?;
    approval.locked -= amount;
    vault.locked -= amount;
    if lock.amount == 0 {
        lock.close(rent_recipient.clone())?;
    }
    Ok(())
}

/// At `["session", owner, session_key]`.
#[account]
#[derive(InitSpace)]
pub struct Session {
    pub format: u8,
    pub owner: Pubkey,
    pub token: Pubkey,
    pub session_key: Pubkey,
    pub limit: u64,
    pub spent: u64,
    pub expires_at: u64,
    pub actions: u8,
    #[max_len(MAX_RECIPIENTS)]
    pub recipients: Vec<Pubkey>,
}

pub(crate) fn can_receive(to: &Pubkey, token: &Pubkey) -> bool {
    proofrail_common::tokens::can_receive(to, &crate::ID, token)
}

/// Takes `amount` out of a vault for `to`, if `actor` is its owner or has a session that allows it.
pub(crate) fn spend(
    vault: &mut Vault,
    actor: &Signer,
    session: &mut Option<Box<Account<Session>>>,
    action: u8,
    amount: u64,
    to: &Pubkey,
) -> Result<()> {
    require!(can_receive(to, &vault.token), VaultError::InvalidRecipient);
    if actor.key() != vault.owner {
        let session = session.as_mut().filter(|it| it.owner == vault.owner && it.session_key == actor.key());
        let session = session.ok_or(VaultError::UnknownSession)?;
        require!(now()? < session.expires_at, VaultError::SessionExpired);
        require!(session.token == vault.token && session.actions & action != 0, VaultError::ActionNotAllowed);
        require!(session.recipients.contains(to), VaultError::RecipientNotAllowed);
        require!(amount <= session.limit - session.spent, VaultError::SessionLimitExceeded);
        session.spent += amount;
    }
    vault.debit(amount)
}
