//! Montgomery multiplication for WebAssembly, which has no carry flag and no 128-bit product.
//! It works on nine limbs of 29 bits, so that a 64-bit column takes 63 products before it could overflow.
use super::difference;
use ark_ff::{BigInt, MontConfig};

const BITS: usize = 29;
const LIMBS: usize = 9;
const MASK: u64 = (1 << BITS) - 1;
/// Nine limbs divide by 2^261, and R is 2^256. One factor is shifted up to make up for that.
const SURPLUS: usize = BITS * LIMBS - 256;

type Limbs = [u64; LIMBS];
type Columns = [u64; 2 * LIMBS];

/// Repeats a block for each limb. The compiler does not unroll loops of this size by itself.
macro_rules! each_limb {
    ($i:ident => $body:block) => {
        each_limb!($i, $body, 0 1 2 3 4 5 6 7 8)
    };
    ($i:ident, $body:block, $($index:literal)*) => {
        $({ let $i: usize = $index; $body })*
    };
}

/// Σ aᵢ·bᵢ / R, with one reduction.
#[inline(always)]
pub fn sum_of_products<C: MontConfig<4>, const M: usize>(a: [&BigInt<4>; M], b: [&BigInt<4>; M]) -> BigInt<4> {
    // The modulus is under R / 5, so the result is then under twice the modulus, and a column has at most 54 products.
    const { assert!(M <= 5) };
    let mut columns = [0; 2 * LIMBS];
    for term in 0..M {
        let (a, b) = (split(a[term], SURPLUS), split(b[term], 0));
        each_limb!(i => {
            each_limb!(j => { columns[i + j] += a[i] * b[j] });
        });
    }
    reduce::<C>(columns)
}

/// a² / R. The surplus is odd: the factor takes two bits of it, twice, and the products are doubled.
#[inline(always)]
pub fn square<C: MontConfig<4>>(a: &BigInt<4>) -> BigInt<4> {
    let a = split(a, SURPLUS / 2);
    let mut columns = [0; 2 * LIMBS];
    each_limb!(i => {
        columns[2 * i] += 2 * a[i] * a[i];
        each_limb!(j => {
            if j > i {
                columns[i + j] += 4 * a[i] * a[j];
            }
        });
    });
    reduce::<C>(columns)
}

#[inline(always)]
fn reduce<C: MontConfig<4>>(mut columns: Columns) -> BigInt<4> {
    let modulus = const { split(&C::MODULUS, 0) };
    each_limb!(i => {
        let multiple = columns[i].wrapping_mul(C::INV & MASK) & MASK;
        each_limb!(j => { columns[i + j] += multiple * modulus[j] });
        columns[i + 1] += columns[i] >> BITS;
    });
    let (mut words, mut carry) = ([0; 5], 0);
    each_limb!(i => {
        carry = (carry >> BITS) + columns[LIMBS + i];
        let (word, offset) = (BITS * i / 64, BITS * i % 64);
        words[word] |= (carry & MASK) << offset;
        if offset + BITS > 64 {
            words[word + 1] |= (carry & MASK) >> (64 - offset);
        }
    });
    let result = BigInt([words[0], words[1], words[2], words[3]]);
    if result.0[3] < C::MODULUS.0[3] {
        return result;
    }
    difference::<C>(result, &C::MODULUS)
}

/// The limbs of `number · 2^shift`.
#[inline(always)]
const fn split(number: &BigInt<4>, shift: usize) -> Limbs {
    let mut limbs = [0; LIMBS];
    each_limb!(i => { limbs[i] = limb_at(&number.0, BITS * i, shift) });
    limbs
}

#[inline(always)]
const fn limb_at(words: &[u64; 4], bit: usize, shift: usize) -> u64 {
    if bit == 0 {
        return (words[0] << shift) & MASK;
    }
    let (word, offset) = ((bit - shift) / 64, (bit - shift) % 64);
    let above = if offset + BITS > 64 && word < 3 { words[word + 1] << (64 - offset) } else { 0 };
    ((words[word] >> offset) | above) & MASK
}
