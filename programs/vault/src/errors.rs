use anchor_lang::prelude::*;

/// The names are the EVM contract's. A number is permanent: add at the end.
#[error_code]
pub enum VaultError {
    #[msg("The amount is zero")]
    ZeroAmount,
    #[msg("The amount is more than a vault can count")]
    AmountTooLarge,
    #[msg("There is no such token")]
    UnknownToken,
    #[msg("The token has an extension that could take, tax or trap deposits")]
    UnsupportedToken,
    #[msg("The vault has less than this that is not locked")]
    InsufficientBalance,
    #[msg("The recipient is the zero address, the vault itself, the token, or the vault's own owner")]
    InvalidRecipient,
    #[msg("The owner has not approved this operator for this token")]
    OperatorNotApproved,
    #[msg("The operator would have more locked than its limit")]
    OperatorLimitExceeded,
    #[msg("The time is past, or further off than the owner allows")]
    InvalidDeadline,
    #[msg("The operator has an open lock with this id")]
    LockExists,
    #[msg("The operator has no such lock")]
    UnknownLock,
    #[msg("The lock holds less than this")]
    InsufficientLock,
    #[msg("The lock's deadline has passed")]
    LockExpired,
    #[msg("The lock's deadline has not come")]
    LockNotExpired,
    #[msg("A session needs a key other than its owner's, an action, and 1 to 8 recipients")]
    InvalidSession,
    #[msg("The owner has no session for this key")]
    UnknownSession,
    #[msg("The session has expired")]
    SessionExpired,
    #[msg("The session is not for this token or this action")]
    ActionNotAllowed,
    #[msg("The session does not name this recipient")]
    RecipientNotAllowed,
    #[msg("The session has less than this left to spend")]
    SessionLimitExceeded,
    #[msg("The token's issuer has frozen one of the accounts")]
    TokenFrozen,
}
