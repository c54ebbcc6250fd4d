use anchor_lang::prelude::*;

/// The names are the EVM contract's. A number is permanent: add at the end.
#[error_code]
pub enum OrderbookError {
    #[msg("The amount is zero")]
    ZeroAmount,
    #[msg("The amount, or its price, is more than an order can count")]
    AmountTooLarge,
    #[msg("The token is not the order's")]
    UnknownToken,
    #[msg("The token has over 24 decimals, or an extension that could take, tax or trap it")]
    UnsupportedToken,
    #[msg("The token's issuer has frozen one of the accounts")]
    TokenFrozen,
    #[msg("The recipient could never spend it, or the token account is not the recipient's")]
    InvalidRecipient,
    #[msg("A currency is three capital letters")]
    InvalidCurrency,
    #[msg("A method is 1 to 32 of a-z, 0-9 and dash")]
    InvalidMethod,
    #[msg("The price is zero")]
    InvalidPrice,
    #[msg("The smallest fill is zero, or more than the amount")]
    InvalidMinFill,
    #[msg("The bond is zero, or over 5% of the smallest fill")]
    InvalidBond,
    #[msg("The time to pay is under 15 minutes or over 14 days")]
    InvalidWindow,
    #[msg("The expiry is past")]
    InvalidDeadline,
    #[msg("The seller has made this order with this nonce")]
    OrderExists,
    #[msg("There is no such order")]
    UnknownOrder,
    #[msg("The order is cancelled or filled")]
    OrderClosed,
    #[msg("The order has expired")]
    OrderExpired,
    #[msg("Only the order's seller may do this")]
    NotSeller,
    #[msg("Only the reservation's buyer may do this")]
    NotBuyer,
    #[msg("The order has less than this on offer")]
    InsufficientLiquidity,
    #[msg("The amount is below the smallest fill, and is not all that is on offer")]
    BelowMinFill,
    #[msg("The payer has made this reservation with this nonce")]
    ReservationExists,
    #[msg("There is no such reservation")]
    UnknownReservation,
    #[msg("The reservation has ended")]
    ReservationEnded,
    #[msg("The reservation's deadline has not come")]
    ReservationLive,
    #[msg("This payment has filled a reservation")]
    PaymentUsed,
    #[msg("The proof is not of a payment for this reservation")]
    InvalidProof,
    #[msg("The commitment or the nullifier is at or above the field order")]
    InputOutOfField,
    #[msg("The id is not the hash of the arguments")]
    IdMismatch,
    #[msg("Only the program's upgrade authority initialises it")]
    NotUpgradeAuthority,
    #[msg("No key with this id is registered")]
    UnknownKey,
    #[msg("The bytes are not a key")]
    InvalidKey,
    #[msg("The key is not for four public inputs")]
    WrongInputCount,
    #[msg("The buyer has not passed the request that the order names")]
    NotPassed,
    #[msg("No payout of this reservation waits for the signer")]
    NothingToClaim,
}
