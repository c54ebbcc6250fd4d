pub mod commit;
pub mod initialize;
pub mod open;
pub mod rotate;

// Anchor's `#[program]` needs the modules that each `Accounts` derive makes, which only a glob brings.
#[allow(ambiguous_glob_reexports)]
pub use {commit::*, initialize::*, open::*, rotate::*};
