//! The verification equation. `proofrail verifier` copies this file, `batch.rs` and `scalars.rs` into each module
//! that it writes, so these three use nothing else of the crate.

// A key is alpha, beta, gamma, delta, the constant term, then one point for each public input.
// Every number is 32 big-endian bytes, and a G2 point has its imaginary halves first, as in EIP-197.
pub(crate) const G1: usize = 64;
pub(crate) const G2: usize = 128;
pub(crate) const BETA: usize = G1;
pub(crate) const GAMMA: usize = BETA + G2;
pub(crate) const DELTA: usize = GAMMA + G2;
pub(crate) const IC: usize = DELTA + G2;

// Most significant limb first.
pub(crate) const FIELD_ORDER: [u64; 4] =
    [0x30644e72e131a029, 0xb85045b68181585d, 0x2833e84879b97091, 0x43e1f593f0000001];
pub(crate) const MODULUS: [u64; 4] = [0x30644e72e131a029, 0xb85045b68181585d, 0x97816a916871ca8d, 0x3c208c16d87cfd47];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Groth16Error {
    /// The key is for another number of public inputs.
    WrongInputCount,
    /// An input is at or above the field order. Reducing it would let one proof stand for two statements.
    InputOutOfField,
    /// The equation does not hold, or a point is outside its group.
    InvalidProof,
    /// A batch has no proof, and so shows nothing.
    EmptyBatch,
}

/// Checks e(-A, B) · e(alpha, beta) · e(IC(inputs), gamma) · e(C, delta) = 1.
///
/// `proof` is A, B and C, as Solidity's `verifyProof` takes them: A is not negated.
/// `key` must be one that you trust, never the caller's.
/// Proofs are malleable, so stop replays with a nullifier or a state change, not with the proof's bytes.
#[inline(always)]
pub fn verify(key: &[u8], proof: &[u8; 256], inputs: &[[u8; 32]]) -> Result<(), Groth16Error> {
    if key.len() != IC + G1 * (inputs.len() + 1) {
        return Err(Groth16Error::WrongInputCount);
    }
    let statement = combine(&key[IC..], inputs)?;

    // The syscalls read the top two bits of a y coordinate as flags; the EVM refuses such a point, and so do we.
    if (proof[128] | proof[224]) >> 6 != 0 {
        return Err(Groth16Error::InvalidProof);
    }
    let mut pairs = [0; 4 * (G1 + G2)];
    pairs[..192].copy_from_slice(&proof[..192]);
    negate(&mut pairs[32..64])?;
    pairs[192..384].copy_from_slice(&key[..GAMMA]);
    pairs[384..448].copy_from_slice(&statement);
    pairs[448..576].copy_from_slice(&key[GAMMA..DELTA]);
    pairs[576..640].copy_from_slice(&proof[192..]);
    pairs[640..].copy_from_slice(&key[DELTA..IC]);
    match pairing(&pairs) {
        Some(true) => Ok(()),
        _ => Err(Groth16Error::InvalidProof),
    }
}

/// points[0] + inputs[0] · points[1] + inputs[1] · points[2] + …
#[inline(always)]
pub(crate) fn combine(points: &[u8], inputs: &[[u8; 32]]) -> Result<[u8; G1], Groth16Error> {
    let mut sum = [0; G1];
    sum.copy_from_slice(&points[..G1]);
    for (input, point) in inputs.iter().zip(points[G1..].chunks_exact(G1)) {
        if !is_below(input, &FIELD_ORDER) {
            return Err(Groth16Error::InputOutOfField);
        }
        let mut factors = [0; G1 + 32];
        factors[..G1].copy_from_slice(point);
        factors[G1..].copy_from_slice(input);
        let mut terms = [[0; G1]; 2];
        terms[0] = sum;
        if !multiply(&factors, &mut terms[1]) || !add(&terms, &mut sum) {
            return Err(Groth16Error::InvalidProof);
        }
    }
    Ok(sum)
}

/// y becomes MODULUS - y. Zero stays zero, so that infinity stays infinity.
#[inline(always)]
pub(crate) fn negate(y: &mut [u8]) -> Result<(), Groth16Error> {
    if !is_below(y, &MODULUS) {
        return Err(Groth16Error::InvalidProof);
    }
    if (0..4).all(|i| limb(y, i) == 0) {
        return Ok(());
    }
    let mut borrow = false;
    for i in (0..4).rev() {
        // No limb of the modulus is zero, so taking the borrow from it cannot wrap.
        let (difference, wrapped) = (MODULUS[i] - u64::from(borrow)).overflowing_sub(limb(y, i));
        y[8 * i..8 * i + 8].copy_from_slice(&difference.to_be_bytes());
        borrow = wrapped;
    }
    Ok(())
}

#[inline(always)]
pub(crate) fn is_below(word: &[u8], bound: &[u64; 4]) -> bool {
    for (i, &limit) in bound.iter().enumerate() {
        if limb(word, i) != limit {
            return limb(word, i) < limit;
        }
    }
    false
}

#[inline(always)]
fn limb(word: &[u8], i: usize) -> u64 {
    let mut bytes = [0; 8];
    bytes.copy_from_slice(&word[8 * i..8 * i + 8]);
    u64::from_be_bytes(bytes)
}

#[inline(always)]
pub(crate) fn add(points: &[[u8; G1]; 2], sum: &mut [u8; G1]) -> bool {
    group_op(0, points.as_flattened(), sum)
}

#[inline(always)]
pub(crate) fn multiply(point_and_scalar: &[u8; G1 + 32], product: &mut [u8; G1]) -> bool {
    group_op(2, point_and_scalar, product)
}

/// Whether the pairs' product is 1. `None` where a point is off its curve or outside its subgroup.
#[inline(always)]
pub(crate) fn pairing(pairs: &[u8]) -> Option<bool> {
    let mut product = [0; 32];
    group_op(3, pairs, &mut product).then_some(product[31] == 1)
}

#[cfg(target_os = "solana")]
#[inline(always)]
fn group_op(op: u64, input: &[u8], result: &mut [u8]) -> bool {
    use solana_define_syscall::definitions::sol_alt_bn128_group_op;
    // SAFETY: the runtime reads `input.len()` bytes, and each caller above passes a result of its operation's size.
    unsafe { sol_alt_bn128_group_op(op, input.as_ptr(), input.len() as u64, result.as_mut_ptr()) == 0 }
}

#[cfg(not(target_os = "solana"))]
fn group_op(_op: u64, _input: &[u8], _result: &mut [u8]) -> bool {
    panic!("alt_bn128 is a Solana syscall: test the compiled program, in LiteSVM or on a validator")
}
