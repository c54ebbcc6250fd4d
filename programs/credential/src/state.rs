//! The accounts. Each starts with the version of its layout, which is zero only inside the instruction that makes it.
//! Each is made only at its seeds and never closed, so its type and its own fields identify it.

use anchor_lang::prelude::*;
use proofrail_common::now;
use verifier::state::{Uint256, VerificationKey};

use crate::errors::CredentialError;
use crate::extension::Extension;

pub const FORMAT: u8 = 1;
pub const FIXED_INPUTS: usize = 5;
pub const MAX_DISCLOSED: usize = 4;
pub const MAX_KEYS: usize = 8;
const KEY_SIZE: usize = proofrail_groth16::key_size(FIXED_INPUTS + MAX_DISCLOSED);

/// At `["config"]`, and never changed.
#[account]
#[derive(InitSpace)]
pub struct Config {
    pub format: u8,
    /// The cluster's genesis hash, which a program cannot read for itself.
    pub cluster_tag: [u8; 32],
    pub key_id: [u8; 32],
    /// A copy of the `credential` circuit's key, which saves each answer an account.
    #[max_len(KEY_SIZE)]
    pub key: Vec<u8>,
}

#[derive(AnchorSerialize, AnchorDeserialize, Clone, InitSpace)]
pub struct IssuerKey {
    /// The lowest 160 bits of the hash of a Baby Jubjub key.
    pub key_id: [u8; 20],
    /// The Ed25519 key that signs the same credentials, for verifiers off chain.
    pub public_key: [u8; 32],
}

/// At `["issuer", issuer]`.
#[account]
pub struct Issuer {
    pub format: u8,
    pub issuer: Pubkey,
    /// Of the serials that are not revoked. Zero while none is.
    pub root: Uint256,
    /// `root` times its point of the key, which saves each answer a multiplication.
    pub root_term: [u8; 64],
    pub revision: u32,
    pub revoked_count: u32,
    pub keys: Vec<IssuerKey>,
}

impl Issuer {
    pub const SPACE: usize = 8 + 1 + 2 * 32 + 64 + 3 * 4 + MAX_KEYS * IssuerKey::INIT_SPACE;

    pub(crate) fn place_of(&self, key_id: &[u8; 20]) -> Option<usize> {
        self.keys.iter().position(|key| key.key_id == *key_id)
    }

    /// Nothing, for a key that the issuer does not have. `record` is this issuer's account.
    pub(crate) fn epoch_of(&self, record: &AccountInfo, key_id: &[u8; 20]) -> Option<u32> {
        Some(KeyEpochs::read(record).unwrap_or_default().of_keys[self.place_of(key_id)?])
    }
}

/// After an [`Issuer`]. Each key that is added gets the next epoch, and a pass counts only in the epoch in which it was
/// given. The keys of an issuer of format 1 are in epoch zero.
#[derive(AnchorSerialize, AnchorDeserialize, Default, InitSpace)]
pub struct KeyEpochs {
    pub latest: u32,
    /// In the order of `Issuer::keys`.
    pub of_keys: [u32; MAX_KEYS],
}

impl Extension for KeyEpochs {
    const START: usize = Issuer::SPACE;
}

/// At `["revocation", issuer, revision]`, the number in 4 big-endian bytes: what ended that revision.
#[account]
pub struct Revocation {
    pub format: u8,
    pub issuer: Pubkey,
    pub revision: u32,
    pub previous_root: Uint256,
    pub previous_root_term: [u8; 64],
    pub revoked_at: u64,
    pub serials: Vec<u64>,
}

impl Revocation {
    pub fn space(serials: usize) -> usize {
        8 + 1 + 32 + 4 + 32 + 64 + 8 + 4 + 8 * serials
    }
}

#[derive(AnchorSerialize, AnchorDeserialize, Clone)]
pub struct Terms {
    /// The circuit's `request`: the hash of the type, the scope and the conditions that the document spells out.
    pub digest: Uint256,
    /// Seconds from a proof's own time for which it is accepted, and its account has passed.
    pub max_proof_age: u32,
    /// Seconds for which a revocation root, and a pass under it, still counts once its issuer has replaced it.
    pub max_root_age: u32,
    /// Zero for the `credential` circuit. Or a key of the `verifier` program with the same inputs, such as a policy's.
    pub circuit_key_id: [u8; 32],
    /// At most 8. A request with a key of its own may have none, and its answers then name no issuer.
    pub issuers: Vec<Pubkey>,
}

impl Terms {
    pub fn has_own_key(&self) -> bool {
        self.circuit_key_id != [0; 32]
    }
}

/// At `["request", request_id]`.
#[account]
pub struct Request {
    pub format: u8,
    pub owner: Pubkey,
    pub request_id: [u8; 32],
    /// The key's constant term, with the digest multiplied in.
    pub folded: [u8; 64],
    pub terms: Terms,
    /// A copy of its own key, if it has one: a sponsored answer has no room for another account.
    pub key: Vec<u8>,
    /// JSON. The program does not read it; a holder checks it against the digest.
    pub document: Vec<u8>,
}

impl Request {
    pub fn space(terms: &Terms, document: usize) -> usize {
        let key = if terms.has_own_key() { KEY_SIZE } else { 0 };
        8 + 1 + 2 * 32 + 64 + 2 * 32 + 5 * 4 + 32 * terms.issuers.len() + key + document
    }
}

/// At `["pass", request_id, account]`: the account's latest.
#[account]
pub struct Pass {
    pub format: u8,
    pub account: Pubkey,
    pub request_id: [u8; 32],
    pub issuer: Pubkey,
    pub proved_at: u64,
    /// The first second at which it no longer counts, unless its issuer ends it sooner: ask [`Pass::load`].
    pub expires_at: u64,
    /// One for each condition that discloses a claim, in order. See [`crate::disclosed`].
    pub disclosed: Vec<Uint256>,
}

impl Pass {
    pub const SPACE: usize = 8 + 1 + 3 * 32 + 2 * 8 + 4 + 32 * MAX_DISCLOSED;

    /// Fails unless `accounts` show that `account` has a pass for this request, and that it counts now.
    /// Take `request_id` from your own state, never from your caller.
    pub fn load(accounts: &PassAccounts, request_id: &[u8; 32], account: &Pubkey) -> Result<Self> {
        let now = now()?;
        let counts = |it: &Self| it.request_id == *request_id && it.account == *account && now < it.expires_at;
        let pass = load(accounts.pass).filter(counts).ok_or(CredentialError::NotPassed)?;
        if pass.issuer != Pubkey::default() {
            // A pass of format 1 does not say which key and root it stands on, so it must be renewed.
            Basis::read(accounts.pass).ok_or(CredentialError::NotPassed)?.check(accounts, &pass.issuer, now)?;
        }
        Ok(pass)
    }
}

/// The accounts of this program that show whether a pass counts. Pass them unchecked: each is checked here.
pub struct PassAccounts<'a, 'info> {
    pub pass: &'a AccountInfo<'info>,
    pub issuer_record: &'a AccountInfo<'info>,
    /// The one at the pass's revision, which does not exist while that is the issuer's latest.
    pub revocation: &'a AccountInfo<'info>,
}

/// After a [`Pass`]: the key and the root that it stands on.
#[derive(AnchorSerialize, AnchorDeserialize, InitSpace)]
pub struct Basis {
    pub key_id: [u8; 20],
    pub key_epoch: u32,
    pub revision: u32,
    /// The request's.
    pub max_root_age: u32,
}

impl Extension for Basis {
    const START: usize = Pass::SPACE;
}

impl Basis {
    /// Fails if the key has been retired since, or the root was replaced too long ago.
    fn check(&self, accounts: &PassAccounts, issuer: &Pubkey, now: u64) -> Result<()> {
        let record: Issuer = load(accounts.issuer_record).ok_or(CredentialError::NotPassed)?;
        require!(record.issuer == *issuer, CredentialError::NotPassed);
        let key_epoch = record.epoch_of(accounts.issuer_record, &self.key_id);
        require!(key_epoch == Some(self.key_epoch), CredentialError::NotPassed);
        if record.revision == self.revision {
            return Ok(());
        }
        let ended_it = |it: &Revocation| it.issuer == *issuer && it.revision == self.revision;
        let ending = load(accounts.revocation).filter(ended_it).ok_or(CredentialError::NotPassed)?;
        require!(now < ending.revoked_at + u64::from(self.max_root_age), CredentialError::NotPassed);
        Ok(())
    }
}

/// At `["nullifier", circuit_key_id, nullifier]`. It exists once that credential has been used in that scope.
/// The key is among the seeds, since whoever made one can prove any nullifier under it.
#[account]
#[derive(InitSpace)]
pub struct Nullifier {
    pub format: u8,
}

/// After a [`Nullifier`]: the one pass that it gave, and can renew.
#[derive(AnchorSerialize, AnchorDeserialize, InitSpace)]
pub struct NullifierUse {
    pub pass: Pubkey,
}

impl Extension for NullifierUse {
    const START: usize = 8 + Nullifier::INIT_SPACE;
}

/// The bytes of a key of the `verifier` program that has the `credential` circuit's inputs.
pub(crate) fn registered_key(account: &AccountInfo, key_id: &[u8; 32]) -> Result<Vec<u8>> {
    let key = VerificationKey::load(account, key_id).map_err(|_| CredentialError::UnknownKey)?.bytes;
    let inputs = proofrail_groth16::input_count(&key).map_err(|_| CredentialError::InvalidKey)?;
    require!(inputs == FIXED_INPUTS + MAX_DISCLOSED, CredentialError::WrongInputCount);
    Ok(key)
}

/// Only this program can write an account that it owns, so the owner and the discriminator vouch for the content.
pub(crate) fn load<T: AccountDeserialize>(account: &AccountInfo) -> Option<T> {
    if *account.owner != crate::ID {
        return None;
    }
    T::try_deserialize(&mut &account.try_borrow_data().ok()?[..]).ok()
}
