//! For public inputs that many proofs share. Each costs a multiplication, which can be done once and stored.

use crate::verify::{add, combine, Groth16Error, G1, IC};

/// The key's constant term, with these inputs added in. Each comes with its position, from zero.
pub fn fold_inputs(key: &[u8], inputs: &[(usize, [u8; 32])]) -> Result<[u8; G1], Groth16Error> {
    let mut points = [[0; G1]; 2];
    points[0].copy_from_slice(point(key, 0)?);
    for &(position, input) in inputs {
        points[1].copy_from_slice(point(key, position + 1)?);
        points[0] = combine(points.as_flattened(), &[input])?;
    }
    Ok(points[0])
}

/// What one input adds to the constant term, for an input that is shared by other proofs than the folded ones are.
pub fn input_term(key: &[u8], position: usize, input: [u8; 32]) -> Result<[u8; G1], Groth16Error> {
    let mut points = [[0; G1]; 2];
    points[1].copy_from_slice(point(key, position + 1)?);
    combine(points.as_flattened(), &[input])
}

/// `folded`, with an `input_term` added in.
pub fn fold_term(folded: [u8; G1], term: [u8; G1]) -> Result<[u8; G1], Groth16Error> {
    let mut sum = [0; G1];
    add(&[folded, term], &mut sum).then_some(sum).ok_or(Groth16Error::InvalidProof)
}

/// The key for the inputs that `fold_inputs` was not given, which are at the positions `open`.
/// `SIZE` is `key_size(open.len())`.
pub fn folded_key<const SIZE: usize>(
    key: &[u8],
    folded: &[u8; G1],
    open: &[usize],
) -> Result<[u8; SIZE], Groth16Error> {
    if SIZE != key_size(open.len()) || key.len() < SIZE {
        return Err(Groth16Error::WrongInputCount);
    }
    let mut narrow = [0; SIZE];
    narrow[..IC].copy_from_slice(&key[..IC]);
    narrow[IC..IC + G1].copy_from_slice(folded);
    for (slot, position) in narrow[IC + G1..].chunks_exact_mut(G1).zip(open) {
        slot.copy_from_slice(point(key, position + 1)?);
    }
    Ok(narrow)
}

/// The length in bytes of a key for this many public inputs.
pub const fn key_size(inputs: usize) -> usize {
    IC + G1 * (inputs + 1)
}

fn point(key: &[u8], index: usize) -> Result<&[u8], Groth16Error> {
    key.get(IC + G1 * index..IC + G1 * (index + 1)).ok_or(Groth16Error::WrongInputCount)
}
