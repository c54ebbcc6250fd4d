pub mod close_buffer;
pub mod record;
pub mod record_batch;
pub mod register;
pub mod set_name;
pub mod transfer_name;
pub mod verify_batch;
pub mod write_buffer;

// Anchor's `#[program]` looks for the items generated beside each accounts struct, so these are globs.
// Each file's `handle` is called by its path.
#[allow(ambiguous_glob_reexports)]
pub use {
    close_buffer::*, record::*, record_batch::*, register::*, set_name::*, transfer_name::*, verify_batch::*,
    write_buffer::*,
};
