pub mod cancel;
pub mod create;
pub mod end;
pub mod fill;
pub mod initialize;
pub mod reserve;

// Anchor's `#[program]` needs the modules that each `Accounts` derive makes, which only a glob brings.
#[allow(ambiguous_glob_reexports)]
pub use {cancel::*, create::*, end::*, fill::*, initialize::*, reserve::*};
