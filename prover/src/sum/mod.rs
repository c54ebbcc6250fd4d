//! Σ scalarᵢ · pointᵢ, by Pippenger's method with signed digits, on the bytes of a key and a witness where they lie.
mod buckets;
pub mod pairs;
#[cfg(target_feature = "avx512ifma")]
mod pairs_by_eight;

use crate::encoding::{are_in_field, stored_integer, stored_point, Group, WORD};
use crate::field::Fq;
use crate::Result;
use ark_ec::short_weierstrass::{Affine, Projective};
use ark_ff::AdditiveGroup;
use buckets::Buckets;

/// Many wires are bits or amounts. Those are summed apart, and only for this many bits.
const SHORT_BITS: usize = 64;
const FULL_BITS: usize = 254;
/// More buckets than this gives would leave the processor's cache, which costs more than they save.
const WIDEST_WINDOW: usize = 16;

/// The terms whose scalars have the same number of bits at most.
struct Class {
    places: Vec<u32>,
    /// Of a digit, in bits.
    width: usize,
    windows: usize,
}

/// A sum that is worked out in shares, which can be taken in any order and on any thread.
pub struct Sum<'a> {
    /// Of the key's section, for errors.
    name: char,
    points: &'a [u8],
    scalars: &'a [u8],
    classes: [Class; 2],
}

impl<'a> Sum<'a> {
    /// A scalar that is not below the group's order gives a wrong sum. `Quotient::new` refuses such a witness.
    pub fn new<G: Group>(name: char, points: &'a [u8], scalars: &'a [u8]) -> Result<Self> {
        assert_eq!(points.len() / G::BYTES, scalars.len() / WORD);
        if !are_in_field::<Fq>(points) {
            return Err(format!("one of the key's {name} points has a coordinate outside the field"));
        }
        let (mut short, mut full) = (Vec::new(), Vec::new());
        for (place, (point, scalar)) in (0..).zip(points.chunks_exact(G::BYTES).zip(scalars.chunks_exact(WORD))) {
            match stored_integer(scalar).0 {
                [0, 0, 0, 0] => {}
                _ if point.iter().all(|&byte| byte == 0) => {}
                [_, 0, 0, 0] => short.push(place),
                _ => full.push(place),
            }
        }
        Ok(Self { name, points, scalars, classes: [Class::new(full, FULL_BITS), Class::new(short, SHORT_BITS)] })
    }

    /// One of `shares` parts that add up to the sum. It also checks its part of the points, whatever their scalars,
    /// so the total counts only if every share succeeds.
    pub fn share<G: Group>(&self, share: usize, shares: usize) -> Result<Projective<G>> {
        let each = (self.points.len() / G::BYTES).div_ceil(shares);
        let mut points = self.points.chunks_exact(G::BYTES).skip(share * each).take(each);
        if !points.all(|bytes| stored_point::<G>(bytes).is_on_curve()) {
            return Err(format!("one of the key's {} points is not on the curve", self.name));
        }
        let windows = self.classes.iter().flat_map(|class| (0..class.windows).map(move |window| (class, window)));
        let mut own: Vec<_> = windows.skip(share).step_by(shares).collect();
        // From the highest bit down, doubling on the way.
        let mut total = Projective::ZERO;
        for bit in (0..=FULL_BITS).rev() {
            total.double_in_place();
            for (class, window) in own.extract_if(.., |(class, window)| class.width * *window == bit) {
                total += self.window::<G>(class, window);
            }
        }
        Ok(total)
    }

    #[inline(never)]
    fn window<G: Group>(&self, class: &Class, window: usize) -> Projective<G> {
        let mut buckets = Buckets::<G>::new((1 << (class.width - 1)) + 1);
        for places in class.places.chunks(256) {
            self.fill(&mut buckets, places, class.width * window, class.width);
        }
        weigh(buckets, class.width / 2)
    }

    /// Called often, so that a WebAssembly engine soon runs an optimised copy.
    #[inline(never)]
    fn fill<G: Group>(&self, buckets: &mut Buckets<G>, places: &[u32], bit: usize, width: usize) {
        for place in places.iter().map(|&place| place as usize) {
            let digit = digit(&self.scalars[WORD * place..][..WORD], bit, width);
            if digit != 0 {
                let Affine { x, y, .. } = stored_point::<G>(&self.points[G::BYTES * place..][..G::BYTES]);
                let y = [y, -y][usize::from(digit < 0)];
                buckets.add(digit.unsigned_abs() as usize, &Affine::new_unchecked(x, y));
            }
        }
    }
}

impl Class {
    fn new(places: Vec<u32>, bits: usize) -> Self {
        // The top digit needs a spare bit for its sign.
        let windows = |width: usize| if places.is_empty() { 0 } else { bits / width + 1 };
        // A window costs an addition for each term, and a little more than one for each bucket.
        let cost = |&width: &usize| windows(width) as u64 * (places.len() as u64 + (3 << width) / 4);
        let width = (2..=WIDEST_WINDOW).min_by_key(cost).expect("there are widths");
        Self { width, windows: windows(width), places }
    }
}

/// Booth's digit at `bit`, from -2^(width-1) to 2^(width-1). Its top bit counts as negative, and the next digit pays
/// that back by adding the bit below its own. So no carry runs from one window to the next.
#[inline(always)]
pub fn digit(scalar: &[u8], bit: usize, width: usize) -> i32 {
    let byte = (bit.saturating_sub(1) / 8).min(WORD - 4);
    let four = u32::from_le_bytes(scalar[byte..][..4].try_into().expect("four bytes"));
    let bits = (u64::from(four) << 1 >> (bit - 8 * byte)) as i32 & ((2 << width) - 1);
    ((bits + 1) >> 1) - ((bits >> width) << width)
}

/// Σ i · bucketᵢ. With the buckets as a table of 2^`low_bits` columns, the sums of its rows and of its columns are
/// batched additions again, and only those few sums need the dearer running total.
fn weigh<G: Group>(mut buckets: Buckets<G>, low_bits: usize) -> Projective<G> {
    let sums = buckets.sums();
    let columns = 1 << low_bits;
    let mut lines = Buckets::<G>::new(columns + sums.len().div_ceil(columns));
    for (weight, sum) in sums.enumerate() {
        let Some(sum) = sum else { continue };
        lines.add(weight % columns, sum);
        lines.add(columns + weight / columns, sum);
    }
    let lines: Vec<_> = lines.sums().collect();
    let mut total = running_total(&lines[columns..]);
    for _ in 0..low_bits {
        total.double_in_place();
    }
    total + running_total(&lines[..columns])
}

/// Σ i · pointᵢ.
fn running_total<G: Group>(points: &[Option<&Affine<G>>]) -> Projective<G> {
    let (mut above, mut total) = (Projective::ZERO, Projective::ZERO);
    for point in points.iter().rev() {
        total += &above;
        if let Some(point) = point {
            above += *point;
        }
    }
    total
}
