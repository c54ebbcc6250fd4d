//! What `pairs` does, for eight pairs at a time. Each lane has a running product of its own.
use super::pairs::Pair;
use crate::encoding::{Group, WORD};
use crate::field::lanes::{Eight, LANES};
use ark_ff::{serial_batch_inversion_and_mul, Field};
use std::array::from_fn;

pub fn add_pairs<G: Group>(pairs: &mut [Pair<G::BaseField>]) {
    match G::BYTES / WORD / 2 {
        1 => add_with_parts::<G, 1>(pairs),
        _ => add_with_parts::<G, 2>(pairs),
    }
}

fn add_with_parts<G: Group, const PARTS: usize>(pairs: &mut [Pair<G::BaseField>]) {
    // A short last group repeats its last pair.
    let of = |group: &[Pair<G::BaseField>], field: fn(&Pair<G::BaseField>) -> &G::BaseField| {
        Coordinates::<PARTS>::gather::<G>(|lane| field(&group[lane.min(group.len() - 1)]))
    };
    let one = G::BaseField::ONE;
    let mut product = Coordinates::gather::<G>(|_| &one);
    let mut lines = Vec::with_capacity(pairs.len().div_ceil(LANES));
    for group in pairs.chunks(LANES) {
        let run = of(group, |pair| &pair.run);
        lines.push((of(group, |pair| &pair.rise).times(product), run));
        product = product.times(run);
    }
    let mut inverses = product.scatter::<G>();
    serial_batch_inversion_and_mul(&mut inverses, &one);
    let mut inverse = Coordinates::gather::<G>(|lane| &inverses[lane]);
    for (rise, run) in lines.iter_mut().rev() {
        *rise = rise.times(inverse);
        inverse = inverse.times(*run);
    }
    for (group, (slope, _)) in pairs.chunks_mut(LANES).zip(lines) {
        let x = slope.times(slope).minus(of(group, |pair| &pair.sum_of_xs));
        let y = slope.times(of(group, |pair| &pair.x).minus(x)).minus(of(group, |pair| &pair.y));
        for ((pair, x), y) in group.iter_mut().zip(x.scatter::<G>()).zip(y.scatter::<G>()) {
            (pair.x, pair.y) = (x, y);
        }
    }
}

/// Eight coordinates: of G1, with one part, or of G2, with a real and an imaginary one.
#[derive(Clone, Copy)]
struct Coordinates<const PARTS: usize>([Eight; PARTS]);

impl<const PARTS: usize> Coordinates<PARTS> {
    #[inline(always)]
    fn gather<'a, G: Group>(coordinate: impl Fn(usize) -> &'a G::BaseField) -> Self {
        Self(from_fn(|part| Eight::gather(|lane| G::part(coordinate(lane), part))))
    }

    #[inline(always)]
    fn scatter<G: Group>(self) -> [G::BaseField; LANES] {
        let parts = self.0.map(Eight::scatter);
        from_fn(|lane| G::coordinate(|part| parts[part][lane]))
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Self(from_fn(|part| self.0[part] - other.0[part]))
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let (a, b) = (&self.0[..], &other.0[..]);
        let real = a[0] * b[0];
        if PARTS == 1 {
            return Self([real; PARTS]);
        }
        let imaginary = a[1] * b[1];
        let parts = [real - imaginary, (a[0] + a[1]) * (b[0] + b[1]) - real - imaginary];
        Self(from_fn(|part| parts[part]))
    }
}
