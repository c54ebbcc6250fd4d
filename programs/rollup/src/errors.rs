use anchor_lang::prelude::*;

/// The names are the EVM contract's. A number is permanent: add at the end.
#[error_code]
pub enum RollupError {
    #[msg("The operator has opened this rollup with this nonce")]
    RollupExists,
    #[msg("There is no such rollup")]
    UnknownRollup,
    #[msg("No key with this id is registered")]
    UnknownKey,
    #[msg("The bytes are not a key")]
    InvalidKey,
    #[msg("The token is not the rollup's")]
    UnknownToken,
    #[msg("The token has an extension that could take, tax or trap it")]
    UnsupportedToken,
    #[msg("The token's issuer has frozen one of the accounts")]
    TokenFrozen,
    #[msg("The recipient could never spend it")]
    InvalidRecipient,
    #[msg("The batch size, the depth, the delay, the least deposit or the entry fee is out of range")]
    InvalidTerms,
    #[msg("A value is at or above the field order")]
    InputOutOfField,
    #[msg("An account's key is above zero and below 2^208")]
    InvalidAccountKey,
    #[msg("The owner has an account")]
    AccountExists,
    #[msg("There is no such account in the rollup")]
    UnknownAccount,
    #[msg("Every account is taken")]
    RollupFull,
    #[msg("The amount is below the least deposit")]
    BelowMinDeposit,
    #[msg("The rollup would hold more than it can count")]
    AmountTooLarge,
    #[msg("Too many deposits are waiting")]
    TooManyWaiting,
    #[msg("The account's exit is waiting")]
    AlreadyExiting,
    #[msg("The rollup is frozen")]
    RollupFrozen,
    #[msg("The rollup is not frozen")]
    NotFrozen,
    #[msg("The queue has not fallen behind by the delay")]
    NotOverdue,
    #[msg("The sequence number is not the rollup's next")]
    OutOfOrder,
    #[msg("The batch is empty, too long, or has an operation of no kind")]
    InvalidBatch,
    #[msg("An operation is not the queue's next entry")]
    QueueMismatch,
    #[msg("The proof is not of this batch")]
    InvalidProof,
    #[msg("This would take out more than the accounts hold")]
    PoolExceeded,
    #[msg("The root does not have this balance for this account")]
    InvalidMerkleProof,
    #[msg("The account has left")]
    AlreadyLeft,
    #[msg("There is nothing to pay out")]
    NothingToClaim,
    #[msg("Only the rollup's operator may do this")]
    NotOperator,
    #[msg("The id is not the hash of the arguments")]
    IdMismatch,
    #[msg("Only the program's upgrade authority initialises it")]
    NotUpgradeAuthority,
    #[msg("The account's opening or its last new key is waiting")]
    KeyWaiting,
    #[msg("The rollup is of an earlier version, and only lets its owners out")]
    RollupRetired,
}
