use crate::{files::Key, Result};
use ark_bn254::{Fr, G1Affine, G1Projective, G2Affine, G2Projective};
use ark_ec::{AffineRepr, CurveGroup, VariableBaseMSM};
use ark_ff::{AdditiveGroup, FftField, PrimeField, Zero};
use ark_poly::{EvaluationDomain, Radix2EvaluationDomain};
use rayon::prelude::*;

pub fn prove(key: &Key, witness: &[Fr]) -> Result<(G1Affine, G2Affine, G1Affine)> {
    if witness.len() != key.a.len() {
        return Err(format!("the key has {} wires, and the witness {}", key.a.len(), witness.len()).into());
    }
    let (r, s) = (blinding()?, blinding()?);
    let a = sum::<G1Projective>(&key.a, witness) + key.alpha + key.delta.0 * r;
    let b1 = sum::<G1Projective>(&key.b.0, witness) + key.beta.0 + key.delta.0 * s;
    let b2 = sum::<G2Projective>(&key.b.1, witness) + key.beta.1 + key.delta.1 * s;
    let private = sum::<G1Projective>(&key.c, &witness[witness.len() - key.c.len()..]);
    let c = private + sum::<G1Projective>(&key.h, &remainder(key, witness)?) + a * s + b1 * r - key.delta.0 * (r * s);
    Ok((a.into_affine(), b2.into_affine(), c.into_affine()))
}

/// A·B − C at the odd powers of the doubled domain's root. A `.zkey`'s H points are for these values.
fn remainder(key: &Key, witness: &[Fr]) -> Result<Vec<Fr>> {
    let size = key.h.len();
    let domains = Fr::get_root_of_unity(2 * size as u64).and_then(|root| {
        let domain = Radix2EvaluationDomain::<Fr>::new(size)?;
        Some((domain, domain.get_coset(root)?))
    });
    let (domain, coset) = domains.ok_or("the circuit is too large for BN254")?;

    let mut rows = [vec![Fr::ZERO; size], vec![Fr::ZERO; size]];
    for term in &key.terms {
        rows[term.matrix][term.constraint] += term.value * witness[term.wire];
    }
    let [mut a, mut b] = rows;
    let mut c: Vec<Fr> = a.par_iter().zip(&b).map(|(a, b)| a * b).collect();
    for values in [&mut a, &mut b, &mut c] {
        domain.ifft_in_place(values);
        coset.fft_in_place(values);
    }
    Ok(a.par_iter().zip(&b).zip(&c).map(|((a, b), c)| a * b - c).collect())
}

/// Many wires are zero, or are in no row of a matrix, and leaving those out makes the sum much shorter.
fn sum<Group: CurveGroup<ScalarField = Fr> + VariableBaseMSM<MulBase = Group::Affine>>(
    points: &[Group::Affine],
    scalars: &[Fr],
) -> Group {
    let pairs = points.iter().zip(scalars).filter(|(point, scalar)| !point.is_zero() && !scalar.is_zero());
    let (points, scalars): (Vec<_>, Vec<Fr>) = pairs.map(|(point, scalar)| (*point, *scalar)).unzip();
    Group::msm_unchecked(&points, &scalars)
}

/// What hides the witness. From twice the field's width, so that the bias is negligible.
fn blinding() -> Result<Fr> {
    let mut bytes = [0; 64];
    getrandom::fill(&mut bytes).map_err(|cause| format!("no randomness: {cause}"))?;
    Ok(Fr::from_le_bytes_mod_order(&bytes))
}
