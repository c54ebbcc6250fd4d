//! The accounts. Each starts with the version of its layout, which is zero only inside the instruction that makes it.

use anchor_lang::prelude::*;
use solana_keccak_hasher::hashv;

use crate::errors::VerifierError;

pub const FORMAT: u8 = 1;
pub const MAX_INPUTS: usize = 64;
pub const MAX_CID_LENGTH: usize = 128;
pub const MAX_BUFFER_SIZE: usize = 8192;

/// A big-endian number: Solidity's `uint256`.
#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy)]
pub struct Uint256 {
    pub bytes: [u8; 32],
}

impl Uint256 {
    /// A proof's eight words, as the verifier takes them.
    pub fn proof_bytes(words: &[Self; 8]) -> [u8; 256] {
        let mut bytes = [0; 256];
        for (chunk, word) in bytes.chunks_exact_mut(32).zip(words) {
            chunk.copy_from_slice(&word.bytes);
        }
        bytes
    }
}

/// The same on both chains.
pub fn statement_id(key_id: &[u8; 32], inputs: &[[u8; 32]]) -> [u8; 32] {
    hashv(&[key_id, inputs.as_flattened()]).to_bytes()
}

/// At `["key", id]`. Checked when it was registered, and never changed or closed.
#[account]
pub struct VerificationKey {
    pub format: u8,
    /// Keccak-256 of `bytes`.
    pub id: [u8; 32],
    pub bytes: Vec<u8>,
}

impl VerificationKey {
    pub fn space(key_length: usize) -> usize {
        8 + 1 + 32 + 4 + key_length
    }

    /// Reads the key with this id. Take `id` from your own state, never from your caller.
    pub fn load(account: &AccountInfo, id: &[u8; 32]) -> Result<Self> {
        Ok(load::<Self>(account).filter(|key| key.id == *id).ok_or(VerifierError::UnknownKey)?)
    }

    pub fn verify(&self, proof: &[u8; 256], inputs: &[[u8; 32]]) -> Result<()> {
        Ok(proofrail_groth16::verify(&self.bytes, proof, inputs).map_err(VerifierError::from)?)
    }

    /// `inputs` has the first proof's, then the second's, and so on. Gives the hash of the id, proofs and inputs.
    pub fn verify_batch(&self, proofs: &[[u8; 256]], inputs: &[[u8; 32]]) -> Result<[u8; 32]> {
        Ok(proofrail_groth16::verify_batch_with_id(&self.bytes, &self.id, proofs, inputs)
            .map_err(VerifierError::from)?)
    }
}

/// At `["statement", id]`. It exists once anyone has proved the statement.
#[account]
#[derive(InitSpace)]
pub struct Statement {
    pub format: u8,
    pub id: [u8; 32],
    pub first_recorder: Pubkey,
    /// Unix seconds.
    pub proved_at: i64,
}

impl Statement {
    /// Fails unless `account` shows that this statement was proved. Compute `id` with [`statement_id`].
    pub fn load(account: &AccountInfo, id: &[u8; 32]) -> Result<Self> {
        Ok(load::<Self>(account).filter(|statement| statement.id == *id).ok_or(VerifierError::UnknownRecord)?)
    }
}

/// At `["record", statement_id, recorder]`. The document and the CID are the recorder's word: no proof binds them.
#[account]
pub struct Record {
    pub format: u8,
    pub statement_id: [u8; 32],
    pub recorder: Pubkey,
    /// Unix seconds.
    pub recorded_at: i64,
    pub document_hash: [u8; 32],
    pub cid: String,
}

impl Record {
    pub fn space(cid_length: usize) -> usize {
        8 + 1 + 32 + 32 + 8 + 32 + 4 + cid_length
    }

    pub(crate) fn check_cid(cid: &[u8]) -> Result<()> {
        require!(cid.len() <= MAX_CID_LENGTH && cid.iter().all(u8::is_ascii_alphanumeric), VerifierError::InvalidCid);
        Ok(())
    }

    /// Fails unless `account` is this recorder's record of this statement.
    pub fn load(account: &AccountInfo, statement_id: &[u8; 32], recorder: &Pubkey) -> Result<Self> {
        let is_it = |record: &Self| record.statement_id == *statement_id && record.recorder == *recorder;
        Ok(load(account).filter(is_it).ok_or(VerifierError::UnknownRecord)?)
    }
}

/// At `["name", keccak(name)]`.
#[account]
#[derive(InitSpace)]
pub struct Name {
    pub format: u8,
    pub key_id: [u8; 32],
    pub owner: Pubkey,
    /// 1 when claimed, and one more each time it is set.
    pub version: u32,
}

impl Name {
    /// Hashed, so that a name too long for a seed is refused by name instead of aborting.
    pub fn seed(name: &str) -> [u8; 32] {
        hashv(&[name.as_bytes()]).to_bytes()
    }
}

/// At `["buffer", owner, id]`. Each uploader has their own, so no one can spoil another's upload.
#[account]
pub struct Buffer {
    pub format: u8,
    pub owner: Pubkey,
    pub id: [u8; 32],
    pub bytes: Vec<u8>,
}

impl Buffer {
    pub fn space(size: usize) -> usize {
        8 + 1 + 32 + 32 + 4 + size
    }

    pub fn content<'a>(buffer: &'a Option<Account<Self>>) -> &'a [u8] {
        buffer.as_ref().map_or(&[], |buffer| &buffer.bytes)
    }
}

/// The size to ask of `init_if_needed`, which fails with an error of its own if an existing account's differs.
pub fn existing_or(account: &AccountInfo, space: usize) -> usize {
    if account.data_is_empty() {
        space
    } else {
        account.data_len()
    }
}

/// Only this program can write an account that it owns, so the owner and the discriminator vouch for the content.
pub(crate) fn load<T: AccountDeserialize>(account: &AccountInfo) -> Option<T> {
    if *account.owner != crate::ID {
        return None;
    }
    T::try_deserialize(&mut &account.try_borrow_data().ok()?[..]).ok()
}
