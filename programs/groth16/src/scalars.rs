//! The little arithmetic that a batch needs modulo the field order. It is in 32-bit limbs, least significant first,
//! since SBF multiplies nothing wider than 64 bits.

use crate::verify::FIELD_ORDER;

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
