pub mod deposit;
pub mod enqueue;
pub mod entry_fees;
pub mod freeze;
pub mod initialize;
pub mod leave;
pub mod open;
pub mod pay;
pub mod submit;

// Anchor's `#[program]` needs the modules that each `Accounts` derive makes, which only a glob brings.
#[allow(ambiguous_glob_reexports)]
pub use {deposit::*, enqueue::*, entry_fees::*, freeze::*, initialize::*, leave::*, open::*, pay::*, submit::*};
