pub mod initialize;
pub mod keys;
pub mod revoke;
pub mod set_request;
pub mod submit;

// Anchor's `#[program]` needs the modules that each `Accounts` derive makes, which only a glob brings.
#[allow(ambiguous_glob_reexports)]
pub use {initialize::*, keys::*, revoke::*, set_request::*, submit::*};
