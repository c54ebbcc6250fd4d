//! k of n secp256k1 keys, named by their Ethereum addresses, so that one validator serves both chains.

use anchor_lang::prelude::*;
use proofrail_common::{now, word};
use solana_keccak_hasher::hashv;

use crate::errors::StateRootError;
use crate::state::{Config, Track};

/// A change of validators, with its signatures, must fit one transaction.
pub const MAX_VALIDATORS: usize = 10;
const MAX_THRESHOLD: usize = 8;
const SIGNATURE: usize = 65;
/// In seconds: long enough for people to sign by hand. Without a bound, "for ever" would be the easiest deadline to give.
const MAX_LIFETIME: u64 = 7 * 86_400;
/// Half of the curve's order. Above it is a signature's twin, which the EVM contract refuses too.
const MAX_S: [u8; 32] = [
    0x7f, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x5d, 0x57, 0x6e,
    0x73, 0x57, 0xa4, 0x50, 0x1d, 0xdf, 0xe9, 0x2f, 0x46, 0x68, 0x1b, 0x20, 0xa0,
];

pub fn check_set(validators: &[[u8; 20]], threshold: u8) -> Result<()> {
    let is_new = |(i, it): (usize, &[u8; 20])| *it != [0; 20] && !validators[..i].contains(it);
    let (count, threshold) = (validators.len(), usize::from(threshold));
    // Above half, any two quorums have a validator in common, who signs only one root.
    let fits = count <= MAX_VALIDATORS && threshold > count / 2 && threshold <= count && threshold <= MAX_THRESHOLD;
    require!(fits && validators.iter().enumerate().all(is_new), StateRootError::InvalidValidators);
    Ok(())
}

/// The threshold and each validator, as the words that an id or a message hashes.
pub fn set_words(validators: &[[u8; 20]], threshold: u8) -> Vec<[u8; 32]> {
    [word(&[&[threshold]])].into_iter().chain(validators.iter().map(|it| word(&[it]))).collect()
}

/// The message is the tag, the cluster, this program, the track, the deadline and `words`.
/// Signers are counted, never signatures: one key can sign one message in many ways.
pub fn check_signed(
    config: &Config,
    track: &Track,
    tag: &[u8],
    words: &[[u8; 32]],
    deadline: u64,
    signatures: &[u8],
) -> Result<()> {
    require!(!track.validators.is_empty(), StateRootError::WrongRule);
    let now = now()?;
    require!(now < deadline, StateRootError::VoteExpired);
    require!(deadline <= now + MAX_LIFETIME, StateRootError::DeadlineTooFar);
    let each = signatures.chunks_exact(SIGNATURE);
    require!(each.remainder().is_empty(), StateRootError::InvalidSignature);
    require!(each.len() >= track.threshold.into(), StateRootError::QuorumNotMet);

    let head = [config.cluster_tag, crate::ID.to_bytes(), track.track_id, word(&[&deadline.to_be_bytes()])];
    let message = hashv(&[tag, head.as_flattened(), words.as_flattened()]);
    let digest = hashv(&[b"\x19Ethereum Signed Message:\n32", &message.to_bytes()]).to_bytes();
    let mut has_signed = [false; MAX_VALIDATORS];
    for signature in each {
        let signer = hashv(&[&public_key(&digest, signature).ok_or(StateRootError::InvalidSignature)?]).to_bytes();
        let place =
            track.validators.iter().position(|it| it[..] == signer[12..]).ok_or(StateRootError::NotValidator)?;
        require!(!has_signed[place], StateRootError::DuplicateSigner);
        has_signed[place] = true;
    }
    Ok(())
}

fn public_key(digest: &[u8; 32], signature: &[u8]) -> Option<[u8; 64]> {
    let (r_and_s, v) = signature.split_first_chunk::<64>()?;
    if r_and_s[32..] > MAX_S[..] || !matches!(v, [27 | 28]) {
        return None;
    }
    recover(digest, v[0] - 27, r_and_s)
}

#[cfg(target_os = "solana")]
fn recover(digest: &[u8; 32], parity: u8, r_and_s: &[u8; 64]) -> Option<[u8; 64]> {
    use solana_define_syscall::definitions::sol_secp256k1_recover;
    let mut key = [0; 64];
    // SAFETY: the runtime reads 32 and 64 bytes, and writes 64.
    let status = unsafe { sol_secp256k1_recover(digest.as_ptr(), parity.into(), r_and_s.as_ptr(), key.as_mut_ptr()) };
    (status == 0).then_some(key)
}

#[cfg(not(target_os = "solana"))]
fn recover(_digest: &[u8; 32], _parity: u8, _r_and_s: &[u8; 64]) -> Option<[u8; 64]> {
    panic!("secp256k1_recover is a Solana syscall: test the compiled program")
}
