use anchor_lang::prelude::*;

/// The names are the EVM contract's. A number is permanent: add at the end.
#[error_code]
pub enum StateRootError {
    #[msg("The opener has opened this track with this nonce")]
    TrackExists,
    #[msg("There is no such track")]
    UnknownTrack,
    #[msg("No key with this id is registered")]
    UnknownKey,
    #[msg("The bytes are not a key")]
    InvalidKey,
    #[msg("The key is not for four public inputs")]
    WrongInputCount,
    #[msg("A root or a commitment is at or above the field order")]
    InputOutOfField,
    #[msg("The track advances by the other rule")]
    WrongRule,
    #[msg("The sequence number is not the track's next")]
    OutOfOrder,
    #[msg("The proof is not of this step")]
    InvalidProof,
    #[msg("Expected up to 10 different validators, and a threshold of more than half of them, and at most 8")]
    InvalidValidators,
    #[msg("A signature is malformed")]
    InvalidSignature,
    #[msg("A signature is not a validator's for this message")]
    NotValidator,
    #[msg("One validator has signed twice")]
    DuplicateSigner,
    #[msg("There are too few signatures")]
    QuorumNotMet,
    #[msg("The id is not the hash of the arguments")]
    IdMismatch,
    #[msg("Only the program's upgrade authority initialises it")]
    NotUpgradeAuthority,
    #[msg("The signatures' deadline has passed")]
    VoteExpired,
    #[msg("The deadline is more than seven days ahead")]
    DeadlineTooFar,
}
