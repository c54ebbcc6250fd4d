//! The two spellings of a point. A file *stores* one in Montgomery form, little-endian, with the real part first.
//! The SDK and the chains use *words*: plain numbers, big-endian, with the imaginary part first.
use crate::curve::{Fq2, G1, G2};
use crate::field::{Fq, Fr};
use crate::Result;
use ark_ec::short_weierstrass::{Affine, SWCurveConfig};
use ark_ff::{BigInt, PrimeField};

pub const WORD: usize = 32;

pub trait Group: SWCurveConfig<ScalarField = Fr> {
    /// A point's size, in either spelling.
    const BYTES: usize;

    /// The parts of a coordinate, real first, as one. `part` takes 0, and for G2 also 1.
    fn coordinate(part: impl Fn(usize) -> Fq) -> Self::BaseField;
    fn part(coordinate: &Self::BaseField, index: usize) -> Fq;
}

impl Group for G1 {
    const BYTES: usize = 2 * WORD;

    #[inline(always)]
    fn coordinate(part: impl Fn(usize) -> Fq) -> Fq {
        part(0)
    }

    #[inline(always)]
    fn part(coordinate: &Fq, _: usize) -> Fq {
        *coordinate
    }
}

impl Group for G2 {
    const BYTES: usize = 4 * WORD;

    #[inline(always)]
    fn coordinate(part: impl Fn(usize) -> Fq) -> Fq2 {
        Fq2::new(part(0), part(1))
    }

    #[inline(always)]
    fn part(coordinate: &Fq2, index: usize) -> Fq {
        [coordinate.c0, coordinate.c1][index]
    }
}

#[inline(always)]
pub fn stored_integer(bytes: &[u8]) -> BigInt<4> {
    let (limbs, _) = bytes[..WORD].as_chunks();
    BigInt(std::array::from_fn(|i| u64::from_le_bytes(limbs[i])))
}

pub fn store_integer(integer: BigInt<4>) -> [u8; WORD] {
    std::array::from_fn(|i| integer.0[i / 8].to_le_bytes()[i % 8])
}

/// Whether each stored number is below the modulus of `F`. The arithmetic is right, and ends, only for those.
pub fn are_in_field<F: PrimeField<BigInt = BigInt<4>>>(bytes: &[u8]) -> bool {
    bytes.chunks_exact(WORD).all(|number| stored_integer(number) < F::MODULUS)
}

/// For bytes that `are_in_field` has passed. The point may be off the curve.
#[inline(always)]
pub fn stored_point<G: Group>(bytes: &[u8]) -> Affine<G> {
    let at = |start: usize| G::coordinate(|part| Fq::new_unchecked(stored_integer(&bytes[start + WORD * part..])));
    Affine::new_unchecked(at(0), at(G::BYTES / 2))
}

pub fn checked_stored_point<G: Group>(bytes: &[u8]) -> Option<Affine<G>> {
    Some(stored_point(bytes)).filter(|point| are_in_field::<Fq>(&bytes[..G::BYTES]) && point.is_on_curve())
}

/// Reads words in order.
pub struct Words<'a>(pub &'a [u8]);

impl Words<'_> {
    pub fn element<F: PrimeField<BigInt = BigInt<4>>>(&mut self) -> Result<F> {
        let (word, rest) = self.0.split_first_chunk::<WORD>().ok_or("a word is missing")?;
        self.0 = rest;
        let mut bytes = *word;
        bytes.reverse();
        Ok(F::from_bigint(stored_integer(&bytes)).ok_or("a number is outside its field")?)
    }

    pub fn point<G: Group>(&mut self) -> Result<Affine<G>> {
        let parts = G::BYTES / WORD / 2;
        let mut coordinate = || {
            let words = (0..parts).map(|_| self.element()).collect::<Result<Vec<Fq>>>()?;
            Result::Ok(G::coordinate(|part| words[parts - 1 - part]))
        };
        let point = Affine::<G>::new_unchecked(coordinate()?, coordinate()?);
        Ok(Some(point).filter(Affine::is_on_curve).ok_or("a point is not on the curve")?)
    }
}

pub fn element_word<F: PrimeField<BigInt = BigInt<4>>>(element: F) -> [u8; WORD] {
    let mut word = store_integer(element.into_bigint());
    word.reverse();
    word
}

pub fn g1_words(point: Affine<G1>) -> Vec<u8> {
    [point.x, point.y].map(element_word).concat()
}

pub fn g2_words(point: Affine<G2>) -> Vec<u8> {
    [point.x.c1, point.x.c0, point.y.c1, point.y.c0].map(element_word).concat()
}
