//! Many proofs of one key in one pairing check.

use crate::scalars::{limbs, total_weight, weighted_sum, Term};
use crate::verify::{add, is_below, multiply, negate, pairing, Groth16Error, BETA, FIELD_ORDER, G1, G2, IC};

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
