use anchor_lang::prelude::*;
use proofrail_groth16::Groth16Error;

/// The names are the EVM contract's. A number is permanent: add at the end.
#[error_code]
pub enum CredentialError {
    #[msg("The issuer has this key already")]
    IssuerKeyExists,
    #[msg("An issuer has at most 8 keys")]
    TooManyKeys,
    #[msg("The key is not the issuer's, or is retired")]
    UnknownIssuerKey,
    #[msg("A revocation has 1 to 64 serials, and a root that is in the field and not zero")]
    InvalidRevocation,
    #[msg("The issuer is not at this revision")]
    WrongRevision,
    #[msg("A request has issuers or a key, at most 8 issuers, a proof's age above zero, and a document of at most 4,096 bytes")]
    InvalidTerms,
    #[msg("There is no such request")]
    UnknownRequest,
    #[msg("The request does not accept this issuer")]
    UntrustedIssuer,
    #[msg("The issuer replaced this revocation root too long ago")]
    StaleRoot,
    #[msg("The proof is older than the request allows")]
    StaleProof,
    #[msg("The proof's time has not come")]
    ProofFromFuture,
    #[msg("The account has passed with a proof that is no older")]
    ProofReplayed,
    #[msg("The credential has been used in this scope")]
    NullifierUsed,
    #[msg("The proof is not an answer to this request for this account")]
    InvalidProof,
    #[msg("The account has not passed the request, or its pass has expired")]
    NotPassed,
    #[msg("A public input is at or above the field order")]
    InputOutOfField,
    #[msg("The id is not the hash of the arguments")]
    IdMismatch,
    #[msg("Only the program's upgrade authority initialises it")]
    NotUpgradeAuthority,
    #[msg("No key with this id is registered")]
    UnknownKey,
    #[msg("The bytes are not a key")]
    InvalidKey,
    #[msg("The key is not for nine public inputs")]
    WrongInputCount,
}

impl From<Groth16Error> for CredentialError {
    fn from(error: Groth16Error) -> Self {
        match error {
            Groth16Error::InputOutOfField => Self::InputOutOfField,
            _ => Self::InvalidProof,
        }
    }
}
