//! Eight elements of Fq at once, for processors with AVX-512 IFMA. That multiplies 52-bit numbers in each of eight
//! lanes, so an element is five limbs of 52 bits, and each limb of all eight is one vector.
//!
//! SAFETY, for every intrinsic here: this module is compiled only for processors that have them.
use super::Fq;
use ark_ff::{BigInt, PrimeField};
use std::arch::x86_64::*;
use std::array::from_fn;
use std::mem::transmute;
use std::ops::{Add, Mul, Sub};

pub const LANES: usize = 8;
const MASK: u64 = (1 << 52) - 1;

type Limbs = [__m512i; 5];

/// Like `Fq`, each is below the modulus, and in Montgomery form with R = 2^256.
#[derive(Clone, Copy)]
pub struct Eight(Limbs);

impl Eight {
    #[inline(always)]
    pub fn gather(element: impl Fn(usize) -> Fq) -> Self {
        let words = from_fn(|word| unsafe { transmute::<[u64; LANES], __m512i>(from_fn(|i| element(i).0 .0[word])) });
        Self(split(words))
    }

    #[inline(always)]
    pub fn scatter(self) -> [Fq; LANES] {
        let words: [[u64; LANES]; 4] =
            from_fn(|i| unsafe { transmute(_mm512_or_si512(down(self.0[i], 12 * i), up(self.0[i + 1], 52 - 12 * i))) });
        from_fn(|lane| Fq::new_unchecked(BigInt(from_fn(|word| words[word][lane]))))
    }

    /// From a number under twice the modulus, whose limbs may be too wide.
    #[inline(always)]
    fn below_modulus(limbs: Limbs) -> Self {
        Self(limbs) - Self(modulus())
    }

    /// From a number between minus the modulus and the modulus, whose limbs may be negative or too wide.
    #[inline(always)]
    fn reduced(limbs: Limbs) -> Self {
        let (limbs, modulus) = (carried(limbs), modulus());
        unsafe {
            let is_negative = _mm512_cmplt_epi64_mask(limbs[4], each(0));
            Self(carried(from_fn(|i| _mm512_mask_add_epi64(limbs[i], is_negative, limbs[i], modulus[i]))))
        }
    }
}

impl Add for Eight {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::below_modulus(from_fn(|i| unsafe { _mm512_add_epi64(self.0[i], other.0[i]) }))
    }
}

impl Sub for Eight {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::reduced(from_fn(|i| unsafe { _mm512_sub_epi64(self.0[i], other.0[i]) }))
    }
}

impl Mul for Eight {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::below_modulus(product(self.0, other.0))
    }
}

/// a·b / R, under twice the modulus.
#[inline(always)]
fn product(a: Limbs, b: Limbs) -> Limbs {
    // Five limbs divide by 2^260, so one factor is shifted up by four bits. IFMA ignores what is above 52.
    let below = |i: usize| if i == 0 { each(0) } else { down(a[i - 1], 48) };
    let shifted = from_fn(|i| unsafe { _mm512_or_si512(up(a[i], 4), below(i)) });
    let mut total = [each(0); 6];
    for limb in b {
        add_row(&mut total, shifted, limb);
        let multiple = unsafe { _mm512_madd52lo_epu64(each(0), total[0], each(Fq::INV & MASK)) };
        add_row(&mut total, modulus(), multiple);
        let lowest = unsafe { _mm512_add_epi64(total[1], down(total[0], 52)) };
        total = [lowest, total[2], total[3], total[4], total[5], each(0)];
    }
    from_fn(|i| total[i])
}

#[inline(always)]
fn add_row(total: &mut [__m512i; 6], factor: Limbs, limb: __m512i) {
    for (i, part) in factor.into_iter().enumerate() {
        total[i] = unsafe { _mm512_madd52lo_epu64(total[i], part, limb) };
        total[i + 1] = unsafe { _mm512_madd52hi_epu64(total[i + 1], part, limb) };
    }
}

/// The same number, with 52 bits in each limb but the last, which has the sign.
#[inline(always)]
fn carried(mut limbs: Limbs) -> Limbs {
    for i in 0..4 {
        limbs[i + 1] = unsafe { _mm512_add_epi64(limbs[i + 1], _mm512_srai_epi64::<52>(limbs[i])) };
        limbs[i] = unsafe { _mm512_and_si512(limbs[i], each(MASK)) };
    }
    limbs
}

#[inline(always)]
fn split(words: [__m512i; 4]) -> Limbs {
    from_fn(|i| {
        let low = if i == 0 { each(0) } else { down(words[i - 1], 64 - 12 * i) };
        let high = if i == 4 { each(0) } else { up(words[i], 12 * i) };
        unsafe { _mm512_and_si512(_mm512_or_si512(low, high), each(MASK)) }
    })
}

#[inline(always)]
fn modulus() -> Limbs {
    split(Fq::MODULUS.0.map(each))
}

#[inline(always)]
fn each(value: u64) -> __m512i {
    unsafe { _mm512_set1_epi64(value as i64) }
}

#[inline(always)]
fn up(limb: __m512i, bits: usize) -> __m512i {
    unsafe { _mm512_sllv_epi64(limb, each(bits as u64)) }
}

#[inline(always)]
fn down(limb: __m512i, bits: usize) -> __m512i {
    unsafe { _mm512_srlv_epi64(limb, each(bits as u64)) }
}
