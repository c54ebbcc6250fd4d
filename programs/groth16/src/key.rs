//! What a key must pass, once, before any proof is checked against it.

use crate::verify::{add, is_below, pairing, BETA, DELTA, G1, G2, GAMMA, IC, MODULUS};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyError {
    /// The length is not a key's, or a point is off its curve or outside its subgroup.
    Invalid,
    /// A point drops out of the equation, or two cancel: anyone could make proofs.
    Forgeable,
}

/// How many public inputs a key of this length takes.
pub fn input_count(key: &[u8]) -> Result<usize, KeyError> {
    match key.len().checked_sub(IC + G1) {
        Some(rest) if rest % G1 == 0 => Ok(rest / G1),
        _ => Err(KeyError::Invalid),
    }
}

pub fn check_key(key: &[u8]) -> Result<(), KeyError> {
    input_count(key)?;
    // The syscalls take a coordinate's spare bits as flags, which would give one point several spellings.
    if !key.chunks_exact(32).all(|word| is_below(word, &MODULUS)) {
        return Err(KeyError::Invalid);
    }
    let alpha = &key[..G1];
    let [beta, gamma, delta] = [BETA, GAMMA, DELTA].map(|at| &key[at..at + G2]);

    // Only the pairing checks G2's subgroup. Its verdict on the product is of no interest here.
    let mut pairs = [0; 3 * (G1 + G2)];
    for (pair, point) in pairs.chunks_exact_mut(G1 + G2).zip([beta, gamma, delta]) {
        pair[..G1].copy_from_slice(alpha);
        pair[G1..].copy_from_slice(point);
    }
    if pairing(&pairs).is_none() || !key[IC..].chunks_exact(G1).all(is_on_curve) {
        return Err(KeyError::Invalid);
    }

    // The constant term may be at infinity: a circuit without constants has it there.
    let mut points = [alpha, beta, gamma, delta].into_iter().chain(key[IC + G1..].chunks_exact(G1));
    // Two points with one x are equal or opposite.
    let same_x = |a: &[u8], b: &[u8]| a[..G2 / 2] == b[..G2 / 2];
    if points.any(is_infinity) || same_x(gamma, delta) || same_x(beta, gamma) || same_x(beta, delta) {
        return Err(KeyError::Forgeable);
    }
    Ok(())
}

fn is_on_curve(point: &[u8]) -> bool {
    let mut terms = [[0; G1]; 2];
    terms[0].copy_from_slice(point);
    add(&terms, &mut [0; G1])
}

fn is_infinity(point: &[u8]) -> bool {
    point.iter().all(|&byte| byte == 0)
}
