//! Adds points into buckets in affine coordinates, a batch at a time.
//!
//! A bucket holds at most one point. A second takes the first out, and the pair waits for the batch; their sum then
//! comes in like any other point. So no addition waits for another, even if every point is for the same bucket.
use super::pairs::Pair;
use crate::encoding::Group;
use ark_ec::short_weierstrass::Affine;
use ark_ff::{AdditiveGroup, Field, Zero};

/// Enough to make the inversion a few percent of the work, and few enough to stay in the processor's cache.
const BATCH: usize = 1024;

pub struct Buckets<G: Group> {
    points: Vec<Affine<G>>,
    is_full: Vec<bool>,
    waiting: Vec<Pair<G::BaseField>>,
    /// The batch before, kept for its memory.
    spare: Vec<Pair<G::BaseField>>,
}

impl<G: Group> Buckets<G> {
    pub fn new(count: usize) -> Self {
        Self { points: vec![Affine::identity(); count], is_full: vec![false; count], waiting: vec![], spare: vec![] }
    }

    /// The point must not be at infinity.
    #[inline(always)]
    pub fn add(&mut self, bucket: usize, point: &Affine<G>) {
        self.place(bucket, point);
        if self.waiting.len() >= BATCH {
            self.settle();
        }
    }

    /// Each bucket's sum, unless it has none.
    pub fn sums(&mut self) -> impl DoubleEndedIterator<Item = Option<&Affine<G>>> + ExactSizeIterator {
        while !self.waiting.is_empty() {
            self.settle();
        }
        self.points.iter().zip(&self.is_full).map(|(point, is_full)| is_full.then_some(point))
    }

    #[inline(always)]
    fn place(&mut self, bucket: usize, point: &Affine<G>) {
        self.is_full[bucket] ^= true;
        if self.is_full[bucket] {
            self.points[bucket] = *point;
            return;
        }
        let Affine { x, y, .. } = self.points[bucket];
        let mut pair = Pair { bucket, x, y, sum_of_xs: x + point.x, rise: point.y - y, run: point.x - x };
        if x == point.x {
            // Opposite points cancel. Equal ones have a tangent.
            if !pair.rise.is_zero() || y.is_zero() {
                return;
            }
            let square = x.square();
            (pair.rise, pair.run) = (square.double() + square, y.double());
        }
        self.waiting.push(pair);
    }

    #[inline(never)]
    fn settle(&mut self) {
        let mut batch = std::mem::replace(&mut self.waiting, std::mem::take(&mut self.spare));
        #[cfg(target_feature = "avx512ifma")]
        super::pairs_by_eight::add_pairs::<G>(&mut batch);
        #[cfg(not(target_feature = "avx512ifma"))]
        super::pairs::add_pairs(&mut batch);
        for pair in &batch {
            self.place(pair.bucket, &Affine::new_unchecked(pair.x, pair.y));
        }
        batch.clear();
        self.spare = batch;
    }
}
