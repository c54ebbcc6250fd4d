//! Checks and encodings that several of the programs share. Each program names the error itself.

use anchor_lang::prelude::*;

mod emitter;
mod initialize;
#[cfg(feature = "tokens")]
pub mod tokens;

pub use emitter::Emitter;

/// Big-endian, so that arrays compare as their numbers do.
pub const FIELD_ORDER: [u8; 32] = [
    0x30, 0x64, 0x4e, 0x72, 0xe1, 0x31, 0xa0, 0x29, 0xb8, 0x50, 0x45, 0xb6, 0x81, 0x81, 0x58, 0x5d, 0x28, 0x33, 0xe8,
    0x48, 0x79, 0xb9, 0x70, 0x91, 0x43, 0xe1, 0xf5, 0x93, 0xf0, 0x00, 0x00, 0x01,
];

/// Big-endian numbers side by side, widened to 32 bytes: a public input, or a word of Solidity's `abi.encode`.
pub fn word(parts: &[&[u8]]) -> [u8; 32] {
    let (mut word, mut start) = ([0; 32], 32);
    for part in parts.iter().rev() {
        start -= part.len();
        word[start..start + part.len()].copy_from_slice(part);
    }
    word
}

/// Unix seconds.
pub fn now() -> Result<u64> {
    Ok(Clock::get()?.unix_timestamp.try_into().map_err(|_| ProgramError::ArithmeticOverflow)?)
}

/// The loader writes a 4-byte tag, an 8-byte slot, and then the authority as an `Option`.
/// Anchor's `ProgramData` reads the same, but brings in float code that the `llvm` build route refuses.
pub fn is_upgrade_authority(program_data: &[u8], key: &Pubkey) -> bool {
    program_data.get(12) == Some(&1) && program_data.get(13..45) == Some(key.as_ref())
}
