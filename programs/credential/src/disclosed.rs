//! Reads a disclosed claim: its kind in the first byte, and its value after. An issuer chooses a claim's kind, so each
//! function gives nothing for one of another.

use solana_keccak_hasher::hashv;
use verifier::state::Uint256;

const TEXT: u8 = 1;
const INTEGER: u8 = 2;
const BOOLEAN: u8 = 3;
const DATE: u8 = 4;
const MAX_INLINE_LENGTH: usize = 30;

pub fn integer(claim: &Uint256) -> Option<i64> {
    signed(claim, INTEGER)
}

/// Milliseconds from 1970.
pub fn date(claim: &Uint256) -> Option<i64> {
    signed(claim, DATE)
}

pub fn boolean(claim: &Uint256) -> Option<bool> {
    unsigned(claim, BOOLEAN).map(|value| value == 1)
}

/// Text of up to 30 bytes follows its length. Longer text is 0xff and the first 30 bytes of its hash.
pub fn is_text(claim: &Uint256, text: &str) -> Option<bool> {
    let mut value = [0; 1 + MAX_INLINE_LENGTH];
    if text.len() > MAX_INLINE_LENGTH {
        value[0] = 0xff;
        value[1..].copy_from_slice(&hashv(&[text.as_bytes()]).to_bytes()[..MAX_INLINE_LENGTH]);
    } else {
        value[0] = text.len() as u8;
        value[1..=text.len()].copy_from_slice(text.as_bytes());
    }
    (claim.bytes[0] == TEXT).then(|| claim.bytes[1..] == value)
}

/// The circuit has a signed number plus 2^63.
fn signed(claim: &Uint256, kind: u8) -> Option<i64> {
    unsigned(claim, kind).map(|value| (value ^ (1 << 63)) as i64)
}

fn unsigned(claim: &Uint256, kind: u8) -> Option<u64> {
    let (head, value) = claim.bytes.split_last_chunk()?;
    (head[0] == kind && head[1..] == [0; 23]).then(|| u64::from_be_bytes(*value))
}
