use anchor_lang::prelude::*;
use proofrail_groth16::{Groth16Error, KeyError};

/// The names are the EVM contract's. A number is permanent: add at the end.
#[error_code]
pub enum VerifierError {
    #[msg("The bytes are not a key, or a point is outside its group")]
    InvalidKey,
    #[msg("Anyone could forge proofs for this key")]
    ForgeableKey,
    #[msg("A key may have at most 64 public inputs")]
    TooManyInputs,
    #[msg("No key with this id is registered")]
    UnknownKey,
    #[msg("The key takes another number of public inputs")]
    WrongInputCount,
    #[msg("A public input is at or above the field order")]
    InputOutOfField,
    #[msg("The proof does not hold for this key and these public inputs")]
    InvalidProof,
    #[msg("This account has already recorded this statement")]
    AlreadyRecorded,
    #[msg("A CID is at most 128 letters and digits")]
    InvalidCid,
    #[msg("A name is 1 to 32 of a-z, 0-9, dot, dash and underscore, and starts with a letter or digit")]
    InvalidName,
    #[msg("The name is not this account's")]
    NotNameOwner,
    #[msg("The new owner is the zero address")]
    InvalidOwner,
    #[msg("The id is not the hash of the content")]
    IdMismatch,
    #[msg("The buffer is another account's, too large, or written out of bounds")]
    InvalidBuffer,
    #[msg("The account holds no record of this statement")]
    UnknownRecord,
    #[msg("The batch is empty or too large, or its parts do not line up")]
    InvalidBatch,
}

impl From<Groth16Error> for VerifierError {
    fn from(error: Groth16Error) -> Self {
        match error {
            Groth16Error::WrongInputCount => Self::WrongInputCount,
            Groth16Error::InputOutOfField => Self::InputOutOfField,
            Groth16Error::InvalidProof => Self::InvalidProof,
            Groth16Error::EmptyBatch => Self::InvalidBatch,
        }
    }
}

impl From<KeyError> for VerifierError {
    fn from(error: KeyError) -> Self {
        match error {
            KeyError::Invalid => Self::InvalidKey,
            KeyError::Forgeable => Self::ForgeableKey,
        }
    }
}
