pub mod deposit;
pub mod exit;
pub mod freeze;
pub mod initialize;
pub mod open;
pub mod pay;
pub mod submit;

// Anchor's `#[program]` needs the modules that each `Accounts` derive makes, which only a glob brings.
#[allow(ambiguous_glob_reexports)]
pub use {deposit::*, exit::*, freeze::*, initialize::*, open::*, pay::*, submit::*};
