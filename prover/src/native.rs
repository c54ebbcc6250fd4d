//! A whole proof, on every core. The transforms run beside the sums that need only the witness.
use crate::curve::{G1, G2};
use crate::encoding::{checked_stored_point, stored_integer, Group, WORD};
use crate::field::Fr;
use crate::files::{read_key, read_witness, KeyLayout};
use crate::proof::{Entropy, Proof, VerificationKey};
use crate::quotient::Quotient;
use crate::sum::Sum;
use crate::Result;
use ark_ec::short_weierstrass::{Affine, Projective};
use ark_ec::CurveGroup;
use rayon::prelude::*;
use std::sync::Mutex;

/// More than a large sum has windows, so that each window can go to any core.
const SHARES: usize = 32;

/// A blinded proof that has been checked against the key. `report` gets the part of the work that is done.
pub fn prove(zkey: &[u8], wtns: &[u8], entropy: &Entropy, report: impl Fn(f64) + Sync) -> Result<Proof> {
    let layout = read_key(&zkey)?;
    let witness = &wtns[read_witness(&wtns, layout.wires)?];
    let key = verification_key(zkey, &layout).ok_or("a point of the key's verification key is not on the curve")?;
    let (public, private) = witness.split_at(WORD * (layout.public + 1));
    let [a, b, c, h] = [layout.a, layout.b, layout.c, layout.h].map(|range| &zkey[range]);

    let (done, all) = (Mutex::new(0), SHARES * (a.len() + b.len() + c.len() + h.len()));
    let advance = |bytes: usize| {
        let mut done = done.lock().expect("a panic aborts");
        *done += bytes;
        report(*done as f64 / all as f64);
    };
    let mut quotient = Quotient::new(witness, layout.domain)?;
    let ((h, c), (b, a)) = rayon::join(
        || {
            let h = || {
                quotient.add_terms(&zkey[layout.terms])?;
                sum::<G1>('H', h, &quotient.finish(), &advance)
            };
            rayon::join(h, || sum::<G1>('C', c, private, &advance))
        },
        || rayon::join(|| sum::<G2>('B', b, witness, &advance), || sum::<G1>('A', a, witness, &advance)),
    );
    let bare =
        Proof { a: (a? + key.alpha).into_affine(), b: (b? + key.beta).into_affine(), c: (c? + h?).into_affine() };

    let proof = bare.blind(key.delta, entropy)?;
    let inputs: Vec<Fr> = public.chunks_exact(WORD).skip(1).map(|value| Fr::new(stored_integer(value))).collect();
    if proof.a == Affine::identity() || !proof.holds(&key, &inputs) {
        return Err("the proof does not verify".into());
    }
    Ok(proof)
}

fn sum<G: Group>(
    name: char,
    points: &[u8],
    scalars: &[u8],
    advance: &(impl Fn(usize) + Sync),
) -> Result<Projective<G>> {
    let sum = Sum::new::<G>(name, points, scalars)?;
    let shares = (0..SHARES).into_par_iter().with_max_len(1);
    shares.map(|share| sum.share::<G>(share, SHARES).inspect(|_| advance(points.len()))).sum()
}

fn verification_key(zkey: &[u8], layout: &KeyLayout) -> Option<VerificationKey> {
    let constants = &zkey[layout.constants.clone()];
    let [beta, gamma, delta] = [128, 256, 448].map(|at| checked_stored_point(&constants[at..]));
    let ic = zkey[layout.ic.clone()].chunks_exact(G1::BYTES).map(checked_stored_point).collect::<Option<_>>()?;
    Some(VerificationKey { alpha: checked_stored_point(constants)?, beta: beta?, gamma: gamma?, delta: delta?, ic })
}
