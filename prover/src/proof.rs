//! Blinding a proof, and checking one.
use crate::curve::{Bn254, G1, G2};
use crate::encoding::{g1_words, g2_words, Words};
use crate::field::Fr;
use crate::Result;
use ark_ec::pairing::Pairing;
use ark_ec::short_weierstrass::{Affine, Projective};
use ark_ec::CurveGroup;
use ark_ff::{AdditiveGroup, BigInteger, Field, PrimeField, Zero};

/// Two scalars, each from twice the field's width, so that the bias is negligible.
pub type Entropy = [u8; 128];

/// Every point is on its curve.
pub struct Proof {
    pub a: Affine<G1>,
    pub b: Affine<G2>,
    pub c: Affine<G1>,
}

pub struct VerificationKey {
    pub alpha: Affine<G1>,
    pub beta: Affine<G2>,
    pub gamma: Affine<G2>,
    pub delta: Affine<G2>,
    /// The constant term, then one point for each public input.
    pub ic: Vec<Affine<G1>>,
}

impl Proof {
    pub fn read(words: &mut Words) -> Result<Self> {
        Ok(Self { a: words.point()?, b: words.point()?, c: words.point()? })
    }

    pub fn words(&self) -> Vec<u8> {
        [g1_words(self.a), g2_words(self.b), g1_words(self.c)].concat()
    }

    /// Another proof of the same statement: (A/r, r(B + sδ), C + sA). If this one is valid and its A is not at
    /// infinity, the other is drawn evenly from all such proofs, so it keeps nothing of the witness or the proving key.
    /// This is all the blinding that a proof needs, and it spares the prover the sum of B in G1.
    pub fn blind(&self, delta: Affine<G2>, entropy: &Entropy) -> Result<Self> {
        let [r, s] = [&entropy[..64], &entropy[64..]].map(Fr::from_le_bytes_mod_order);
        let inverse = r.inverse().filter(|_| !s.is_zero()).ok_or("the source of randomness gave zeros")?;
        Ok(Self {
            a: (self.a * inverse).into_affine(),
            b: ((delta * s + self.b) * r).into_affine(),
            c: (self.a * s + self.c).into_affine(),
        })
    }

    /// e(A, B) = e(α, β) · e(Σ inputᵢ · ICᵢ, γ) · e(C, δ), with B in its subgroup. The key's points are the caller's
    /// to check, once.
    pub fn holds(&self, key: &VerificationKey, inputs: &[Fr]) -> bool {
        assert_eq!(inputs.len() + 1, key.ic.len());
        let scalars: Vec<_> = inputs.iter().map(|input| input.into_bigint()).collect();
        let mut statement = Projective::<G1>::ZERO;
        for bit in (0..Fr::MODULUS_BIT_SIZE as usize).rev() {
            statement.double_in_place();
            for (point, _) in key.ic[1..].iter().zip(&scalars).filter(|(_, scalar)| scalar.get_bit(bit)) {
                statement += point;
            }
        }
        let left = [-self.a, key.alpha, (statement + key.ic[0]).into_affine(), self.c];
        let product = || Bn254::multi_miller_loop(left, [self.b, key.beta, key.gamma, key.delta]);
        self.b.is_in_correct_subgroup_assuming_on_curve()
            && Bn254::final_exponentiation(product()).is_some_and(|result| result.is_zero())
    }
}
