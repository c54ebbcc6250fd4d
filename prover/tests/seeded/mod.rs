use ark_ec::short_weierstrass::Affine;
use ark_ff::PrimeField;
use proofrail_prover::encoding::{store_integer, Group};
use std::hash::{DefaultHasher, Hash, Hasher};

/// The same numbers for the same seed.
pub struct Seeded(pub u64);

impl Seeded {
    pub fn below(&mut self, limit: usize) -> usize {
        let mut hasher = DefaultHasher::new();
        self.0.hash(&mut hasher);
        self.0 = hasher.finish();
        (self.0 % limit as u64) as usize
    }

    pub fn element<F: PrimeField>(&mut self) -> F {
        F::from_le_bytes_mod_order(&[(); 48].map(|()| self.below(256) as u8))
    }
}

/// As a `.zkey` has it.
pub fn stored<G: Group>(point: &Affine<G>) -> Vec<u8> {
    let parts = |coordinate| (0..G::BYTES / 64).flat_map(move |part| store_integer(G::part(coordinate, part).0));
    [&point.x, &point.y].into_iter().flat_map(parts).collect()
}
