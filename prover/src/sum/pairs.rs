//! Adds many pairs of affine points, with one inversion for all: six multiplications a pair.
use ark_ff::Field;

/// Two points, as the first of them and the line through both. Adding them leaves their sum in `x` and `y`.
#[derive(Clone, Copy)]
pub struct Pair<F> {
    pub bucket: usize,
    pub x: F,
    pub y: F,
    pub sum_of_xs: F,
    pub rise: F,
    /// Never zero.
    pub run: F,
}

pub fn add_pairs<F: Field>(pairs: &mut [Pair<F>]) {
    // Each rise is multiplied by the runs before it, and then divided by those and its own: that is the slope.
    let mut product = F::ONE;
    for pair in pairs.iter_mut() {
        pair.rise *= &product;
        product *= &pair.run;
    }
    let mut inverse = product.inverse().expect("no run is zero");
    for pair in pairs.iter_mut().rev() {
        pair.rise *= &inverse;
        inverse *= &pair.run;
    }
    // In passes, so that the processor always has multiplications that do not wait for each other.
    for pair in pairs.iter_mut() {
        pair.run = pair.x;
        pair.x = pair.rise;
        pair.x.square_in_place();
        pair.x -= &pair.sum_of_xs;
        pair.run -= &pair.x;
    }
    for pair in pairs {
        pair.run *= &pair.rise;
        pair.run -= &pair.y;
        pair.y = pair.run;
    }
}
