// SPDX-License-Identifier: MIT
//! Groth16 verifier for one key, written by `proofrail verifier`.
//!
//! Add `solana-define-syscall = "3"` to your program's dependencies and `mod groth16_verifier;` to its source.
#![allow(dead_code, unexpected_cfgs)]

pub const PUBLIC_INPUTS: usize = 1;

/// The key's id in the `verifier` module.
#[rustfmt::skip]
pub const KEY_ID: [u8; 32] = [
    0x1f, 0xf8, 0x19, 0x82, 0xe5, 0x79, 0xbb, 0x61, 0x97, 0x06, 0xdf, 0x1c, 0x59, 0x1d, 0x94, 0x6e,
    0x5d, 0x6a, 0x43, 0xa5, 0x21, 0x0a, 0xfc, 0xf4, 0x95, 0x3a, 0x34, 0xf3, 0x16, 0xf5, 0x9e, 0xc5,
];

#[rustfmt::skip]
pub static KEY: [u8; 576] = [
    0x1e, 0x46, 0xd3, 0xd0, 0x2d, 0x29, 0xe3, 0xe0, 0x65, 0xaf, 0xe9, 0x84, 0x02, 0xc9, 0x2f, 0x6d,
    0xd2, 0xd1, 0xbf, 0xe2, 0xfa, 0xab, 0xae, 0x07, 0xae, 0xf1, 0x97, 0x79, 0x42, 0x44, 0x78, 0xe2,
    0x0f, 0x31, 0x67, 0xfc, 0x14, 0x92, 0x24, 0xde, 0xf9, 0x1b, 0x08, 0x23, 0x2e, 0x36, 0x55, 0xcb,
    0xbd, 0xd3, 0x23, 0x48, 0x3d, 0xad, 0x54, 0x0e, 0x04, 0xf9, 0xb0, 0x7c, 0x82, 0x26, 0x1e, 0x54,
    0x2c, 0xb7, 0x7b, 0xc9, 0x1d, 0xc4, 0x0c, 0xb3, 0xda, 0x1b, 0x3f, 0xca, 0x0b, 0x8e, 0x88, 0xfb,
    0xb6, 0x6f, 0x87, 0x0d, 0x2d, 0x2d, 0xd4, 0xeb, 0xf3, 0x51, 0xca, 0x57, 0xb6, 0xc3, 0xd3, 0xa0,
    0x2a, 0xda, 0x2b, 0xac, 0x6c, 0x9b, 0xfb, 0x1f, 0x77, 0xd4, 0x06, 0xcb, 0xb9, 0x8d, 0x8f, 0x8b,
    0x34, 0xcf, 0xa2, 0x97, 0xe7, 0x51, 0x46, 0x27, 0x15, 0x31, 0x19, 0x42, 0xaf, 0x52, 0x50, 0x6c,
    0x0d, 0xb7, 0x21, 0x49, 0x8c, 0x80, 0x66, 0x45, 0x08, 0x92, 0xf1, 0x33, 0xaf, 0x8b, 0x2a, 0x32,
    0x25, 0x22, 0x12, 0x9f, 0xb7, 0x7b, 0xbd, 0xe2, 0x49, 0x91, 0xc8, 0xfe, 0x3b, 0x33, 0x8c, 0xed,
    0x0a, 0x5e, 0xb0, 0xdc, 0x66, 0xdf, 0x69, 0xbe, 0xf4, 0x41, 0xa7, 0xb9, 0x19, 0xaa, 0x00, 0xa8,
    0x87, 0x72, 0x6a, 0x6b, 0x45, 0x99, 0x90, 0x3d, 0xcc, 0x77, 0x50, 0xea, 0x46, 0x31, 0x54, 0x4f,
    0x1c, 0x7a, 0x95, 0x77, 0x93, 0x5b, 0x88, 0x8a, 0x5d, 0x0c, 0x1f, 0x5f, 0xea, 0x3d, 0x95, 0xe5,
    0x86, 0x62, 0xea, 0xe6, 0xbc, 0xb5, 0xca, 0x86, 0xb8, 0x21, 0x5f, 0x61, 0x61, 0xb7, 0xd3, 0xfe,
    0x12, 0xff, 0x0f, 0xb2, 0x35, 0x14, 0x70, 0xed, 0x0b, 0xeb, 0x5d, 0x2f, 0xe0, 0x77, 0x38, 0x24,
    0x56, 0xb9, 0xd1, 0x0d, 0xf3, 0x9b, 0x86, 0x33, 0x5d, 0xd6, 0xf2, 0x11, 0x20, 0x61, 0x8e, 0x02,
    0x2c, 0x50, 0xde, 0x11, 0xcc, 0x41, 0x5b, 0xfe, 0xd7, 0x03, 0x59, 0x23, 0x2a, 0x1b, 0xd8, 0x8f,
    0x67, 0x63, 0x53, 0x49, 0x4b, 0xa8, 0x4b, 0xdf, 0x20, 0x0b, 0xe6, 0xc1, 0x61, 0xb8, 0x78, 0x84,
    0x22, 0x63, 0xc9, 0x52, 0x66, 0x7e, 0x62, 0xd4, 0x44, 0x6b, 0xfe, 0x80, 0x1e, 0xaf, 0x2e, 0x1c,
    0xe5, 0xd7, 0xdd, 0x40, 0xde, 0xdd, 0xbc, 0x1f, 0x54, 0xeb, 0xa1, 0x3c, 0xb7, 0x84, 0x3d, 0x50,
    0x1e, 0x72, 0x28, 0x63, 0x9a, 0xf9, 0x9e, 0x35, 0xa2, 0x15, 0x77, 0x8b, 0x5b, 0x96, 0x53, 0xa2,
    0xe6, 0xca, 0x55, 0x29, 0xcd, 0x14, 0x0b, 0xbe, 0x5c, 0xe6, 0xe6, 0xa0, 0x36, 0x13, 0xf1, 0x5d,
    0x0a, 0x37, 0x3e, 0x4c, 0xb3, 0xf1, 0x4b, 0xea, 0x6e, 0x97, 0x8e, 0x36, 0x49, 0x09, 0x25, 0x8b,
    0x8e, 0x47, 0x72, 0x47, 0x3d, 0x62, 0xfb, 0x98, 0x72, 0x00, 0xe7, 0x06, 0xb2, 0x6b, 0x3b, 0x0c,
    0x28, 0x65, 0x6a, 0x60, 0x4c, 0xa7, 0xf8, 0x95, 0x09, 0xfe, 0x18, 0x0f, 0x6e, 0x06, 0xce, 0xe4,
    0x83, 0xbf, 0x32, 0xe6, 0x34, 0x33, 0x5f, 0xdc, 0xed, 0xc4, 0xc9, 0x94, 0x8e, 0x6d, 0x32, 0x19,
    0x1c, 0xd7, 0xc0, 0x0b, 0xd2, 0x97, 0xae, 0x22, 0x51, 0x56, 0xa2, 0xde, 0x4f, 0x63, 0xec, 0xf7,
    0x7e, 0x8d, 0x6d, 0xd4, 0x75, 0xbd, 0xe3, 0x82, 0x5d, 0x8b, 0x98, 0x73, 0x7f, 0xba, 0x65, 0x32,
    0x0e, 0x36, 0xd0, 0xdc, 0xe5, 0xe4, 0x0e, 0x98, 0x35, 0x64, 0x53, 0x0b, 0x01, 0xa2, 0xfb, 0x37,
    0x71, 0x2f, 0xda, 0x63, 0x7a, 0x00, 0x7a, 0x3d, 0xa6, 0xc3, 0xc0, 0x06, 0x9f, 0x18, 0xff, 0x59,
    0x0c, 0xb7, 0xd7, 0xf9, 0xd4, 0x3f, 0xc0, 0x4a, 0x96, 0x0f, 0xe4, 0xc2, 0xbe, 0x68, 0xb4, 0x0c,
    0xf3, 0xf5, 0xd6, 0xe4, 0xf3, 0xa5, 0xb0, 0xe6, 0x3e, 0x16, 0x9e, 0x40, 0x2e, 0x2e, 0x3a, 0x2d,
    0x1b, 0xb5, 0xa1, 0x79, 0x4c, 0x42, 0xbb, 0x16, 0x34, 0xc4, 0x3e, 0x56, 0x30, 0xca, 0x08, 0xe4,
    0x24, 0x2f, 0x7d, 0xef, 0xbe, 0x95, 0x7c, 0x39, 0x0c, 0x66, 0xcc, 0x25, 0x87, 0x1d, 0x7c, 0x90,
    0x2e, 0x01, 0x36, 0x41, 0x14, 0x54, 0x8e, 0xc4, 0xcc, 0x31, 0x32, 0x7d, 0xba, 0x1d, 0xf2, 0xb7,
    0xcc, 0x58, 0x5d, 0x3e, 0x3f, 0x2f, 0xce, 0xd9, 0xca, 0xab, 0x44, 0x53, 0x12, 0x99, 0x4e, 0xa6,
];

/// Checks a proof against [`KEY`]. Each input is 32 big-endian bytes. See [`verify`].
#[inline(never)]
pub fn verify_proof(proof: &[u8; 256], inputs: &[[u8; 32]; PUBLIC_INPUTS]) -> Result<(), Groth16Error> {
    verify(&KEY, proof, inputs)
}

/// Checks several proofs against [`KEY`] at once, each with its own inputs. See [`verify_batch`].
pub fn verify_proofs(proofs: &[[u8; 256]], inputs: &[[[u8; 32]; PUBLIC_INPUTS]]) -> Result<(), Groth16Error> {
    if inputs.len() != proofs.len() {
        return Err(Groth16Error::WrongInputCount);
    }
    verify_batch_with_id(&KEY, &KEY_ID, proofs, inputs.as_flattened()).map(drop)
}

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

extern crate alloc;

/// Checks n proofs in n + 3 pairings: each proof's equation is raised to a weight w, and they are multiplied.
///
/// ∏ e(w·A, B) · e(-Σ w·alpha, beta) · e(-Σ w·IC(inputs), gamma) · e(-Σ w·C, delta) = 1
///
/// `inputs` has the first proof's, then the second's, and so on. What [`verify`] says of keys and replays holds here.
/// Gives the hash that the weights were drawn from: the Keccak-256 of the key's id, the proofs and the inputs.
/// It takes 240 bytes of heap for each proof, and 576 more.
pub fn verify_batch(key: &[u8], proofs: &[[u8; 256]], inputs: &[[u8; 32]]) -> Result<[u8; 32], Groth16Error> {
    verify_batch_with_id(key, &keccak(&[key]), proofs, inputs)
}

/// As [`verify_batch`], for a caller that has stored the key's id, its Keccak-256.
#[inline(never)]
pub fn verify_batch_with_id(
    key: &[u8],
    key_id: &[u8; 32],
    proofs: &[[u8; 256]],
    inputs: &[[u8; 32]],
) -> Result<[u8; 32], Groth16Error> {
    let count = inputs.len().checked_div(proofs.len()).ok_or(Groth16Error::EmptyBatch)?;
    if inputs.len() != count * proofs.len() || key.len() != IC + G1 * (count + 1) {
        return Err(Groth16Error::WrongInputCount);
    }
    if !inputs.iter().all(|input| is_below(input, &FIELD_ORDER)) {
        return Err(Groth16Error::InputOutOfField);
    }
    // The syscalls read the top two bits of a y coordinate as flags; the EVM refuses such a point, and so do we.
    if proofs.iter().any(|proof| (proof[32] | proof[128] | proof[224]) >> 6 != 0) {
        return Err(Groth16Error::InvalidProof);
    }

    let seed = keccak(&[key_id, proofs.as_flattened(), inputs.as_flattened()]);
    // Errors cancel only in pairs, so the first weight may stay 1, which saves two multiplications.
    let mut terms = alloc::vec![Term { weight: [1, 0, 0, 0], value: [0; 8] }; proofs.len()];
    let mut points = alloc::vec![[0; G1]; 3 * (proofs.len() + 3)];
    let (own, shared) = points.split_at_mut(3 * proofs.len());
    let (mut scaler, mut c) = (Scaler([0; G1 + 32]), [[0; G1]; 2]);
    for (i, (proof, pair)) in proofs.iter().zip(own.chunks_exact_mut(3)).enumerate() {
        pair.as_flattened_mut().copy_from_slice(&proof[..192]);
        if i == 0 {
            c[0].copy_from_slice(&proof[192..]);
            continue;
        }
        scaler.draw(&seed, i);
        terms[i].weight = limbs(&scaler.0[G1..]);
        scaler.scale(&proof[..G1], &mut pair[0])?;
        scaler.add_scaled(&proof[192..], &mut c)?;
    }

    let mut statement = [[0; G1]; 2];
    scaler.0[G1..].copy_from_slice(&total_weight(&terms));
    scaler.scale(&key[..G1], &mut shared[0])?;
    scaler.scale(&key[IC..IC + G1], &mut statement[0])?;
    for (j, point) in key[IC + G1..].chunks_exact(G1).enumerate() {
        for (term, own) in terms.iter_mut().zip(inputs.chunks_exact(count)) {
            term.value = limbs(&own[j]);
        }
        scaler.0[G1..].copy_from_slice(&weighted_sum(&terms[0].value, &terms[1..]));
        scaler.add_scaled(point, &mut statement)?;
    }
    (shared[3], shared[6]) = (statement[0], c[0]);
    for (pair, point) in shared.chunks_exact_mut(3).zip(key[BETA..IC].chunks_exact(G2)) {
        negate(&mut pair[0][32..])?;
        pair[1..].as_flattened_mut().copy_from_slice(point);
    }
    match pairing(points.as_flattened()) {
        Some(true) => Ok(seed),
        _ => Err(Groth16Error::InvalidProof),
    }
}

/// The multiplication syscall's input: a point, then a scalar that stays for as long as it is needed.
/// Its methods are not inlined, since the compiler then copies these bytes one at a time.
struct Scaler([u8; G1 + 32]);

impl Scaler {
    /// 128 bits that depend on the key and on every proof and input, so no error can be fitted to them.
    #[inline(never)]
    fn draw(&mut self, seed: &[u8; 32], index: usize) {
        let mut word = [0; 32];
        word[24..].copy_from_slice(&(index as u64).to_be_bytes());
        self.0[G1..G1 + 16].fill(0);
        self.0[G1 + 16..].copy_from_slice(&keccak(&[seed, &word])[16..]);
    }

    #[inline(never)]
    fn scale(&mut self, point: &[u8], product: &mut [u8; G1]) -> Result<(), Groth16Error> {
        self.0[..G1].copy_from_slice(point);
        multiply(&self.0, product).then_some(()).ok_or(Groth16Error::InvalidProof)
    }

    /// Adds to `sum[0]`, by way of `sum[1]`.
    #[inline(never)]
    fn add_scaled(&mut self, point: &[u8], sum: &mut [[u8; G1]; 2]) -> Result<(), Groth16Error> {
        self.scale(point, &mut sum[1])?;
        add(&{ *sum }, &mut sum[0]).then_some(()).ok_or(Groth16Error::InvalidProof)
    }
}

#[cfg(target_os = "solana")]
fn keccak(parts: &[&[u8]]) -> [u8; 32] {
    use solana_define_syscall::definitions::sol_keccak256;
    let mut hash = [0; 32];
    // SAFETY: the runtime reads `parts.len()` slices, and writes 32 bytes.
    unsafe { sol_keccak256(parts.as_ptr().cast(), parts.len() as u64, hash.as_mut_ptr()) };
    hash
}

#[cfg(not(target_os = "solana"))]
fn keccak(_parts: &[&[u8]]) -> [u8; 32] {
    panic!("Keccak-256 is a Solana syscall here: test the compiled program, in LiteSVM or on a validator")
}

/// A proof's weight, beside its value of the input that is being summed.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    pub weight: [u32; 4],
    pub value: [u32; 8],
}

/// Room for 2^28 products of 128 and 256 bits, and a zero limb above them.
const WIDE: usize = 14;

/// The low `N` limbs of a big-endian word.
#[inline(always)]
pub(crate) fn limbs<const N: usize>(word: &[u8]) -> [u32; N] {
    core::array::from_fn(|i| {
        let mut bytes = [0; 4];
        bytes.copy_from_slice(&word[28 - 4 * i..32 - 4 * i]);
        u32::from_be_bytes(bytes)
    })
}

/// Σ weight, which is too small to need reducing.
pub(crate) fn total_weight(terms: &[Term]) -> [u8; 32] {
    let mut columns = [0u64; 8];
    for term in terms {
        for (column, part) in columns.iter_mut().zip(term.weight) {
            *column = column.wrapping_add(part.into());
        }
    }
    word_of(&carried(&columns))
}

/// A word congruent to start + Σ weight · value. It may pass the field order, as the syscall's scalars may.
#[inline(never)]
pub(crate) fn weighted_sum(start: &[u32; 8], terms: &[Term]) -> [u8; 32] {
    let mut columns: [u64; WIDE] = core::array::from_fn(|i| start.get(i).map_or(0, |&limb| limb.into()));
    add_row::<0>(&mut columns, terms);
    add_row::<1>(&mut columns, terms);
    add_row::<2>(&mut columns, terms);
    add_row::<3>(&mut columns, terms);
    add_row::<4>(&mut columns, terms);
    add_row::<5>(&mut columns, terms);
    add_row::<6>(&mut columns, terms);
    add_row::<7>(&mut columns, terms);
    reduce(carried(&columns))
}

/// Adds Σ weight · value[J]. Not inlined, and with J a constant, so that its sums stay in registers.
#[inline(never)]
fn add_row<const J: usize>(columns: &mut [u64; WIDE], terms: &[Term]) {
    for k in [0, 2] {
        let (mut wholes, mut highs) = ([0u64; 2], [0u64; 2]);
        for term in terms {
            for half in 0..2 {
                let product = u64::from(term.weight[k + half]) * u64::from(term.value[J]);
                wholes[half] = wholes[half].wrapping_add(product);
                highs[half] = highs[half].wrapping_add(product >> 32);
            }
        }
        for half in 0..2 {
            // The sum of the low halves fits 64 bits, so it survives the wrapping.
            let lows = wholes[half].wrapping_sub(highs[half] << 32);
            columns[J + k + half] = columns[J + k + half].wrapping_add(lows);
            columns[J + k + half + 1] = columns[J + k + half + 1].wrapping_add(highs[half]);
        }
    }
}

#[inline(always)]
fn carried<const N: usize>(columns: &[u64; N]) -> [u32; N] {
    let mut carry = 0u64;
    columns.map(|column| {
        let sum = carry.wrapping_add(column);
        carry = sum >> 32;
        sum as u32
    })
}

#[inline(always)]
fn word_of(number: &[u32]) -> [u8; 32] {
    let mut word = [0; 32];
    for (bytes, digit) in word.rchunks_exact_mut(4).zip(number) {
        bytes.copy_from_slice(&digit.to_be_bytes());
    }
    word
}

/// Long division by the field order. Each quotient is a guess from the top limbs that is never too large.
fn reduce(mut number: [u32; WIDE]) -> [u8; 32] {
    let order: [u32; 8] = core::array::from_fn(|i| (FIELD_ORDER[3 - i / 2] >> (32 * (i % 2))) as u32);
    for shift in (0..=WIDE - 9).rev() {
        let window = &mut number[shift..shift + 9];
        loop {
            // The last round left the top limb at most order[7], so this is below 2^32.
            let quotient = ((u64::from(window[8]) << 32) | u64::from(window[7])) / (u64::from(order[7]) + 1);
            if quotient == 0 {
                break;
            }
            // -order is !order + 1 - 2^256, and adding needs no borrow. Each step is at most 2^64 - 1.
            let mut carry = quotient;
            for (digit, factor) in window.iter_mut().zip(order) {
                carry = quotient.wrapping_mul(u64::from(!factor)).wrapping_add(u64::from(*digit)).wrapping_add(carry);
                *digit = carry as u32;
                carry >>= 32;
            }
            window[8] = window[8].wrapping_add(carry as u32).wrapping_sub(quotient as u32);
        }
    }
    word_of(&number)
}
