pub mod approve_operator;
pub mod deposit;
pub mod grant_session;
pub mod lock;
pub mod open;
pub mod release;
pub mod revoke_operator;
pub mod revoke_session;
pub mod settle;
pub mod transfer;
pub mod unlock;
pub mod withdraw;
pub mod withdraw_native;

// Anchor's `#[program]` looks for the items generated beside each accounts struct, so these are globs.
// Each file's `handle` is called by its path.
#[allow(ambiguous_glob_reexports)]
pub use {
    approve_operator::*, deposit::*, grant_session::*, lock::*, open::*, release::*, revoke_operator::*,
    revoke_session::*, settle::*, transfer::*, unlock::*, withdraw::*, withdraw_native::*,
};
