//! Damaged files, through both readers and then the whole prover. `RUNS` and `SEED` choose how many, and which.
mod seeded;

use ark_ec::short_weierstrass::{Affine, SWCurveConfig};
use ark_ec::CurveGroup;
use ark_ff::PrimeField;
use proofrail_prover::curve::{G1, G2};
use proofrail_prover::encoding::store_integer;
use proofrail_prover::field::{Fq, Fr};
use proofrail_prover::files::{read_key, read_witness};
use proofrail_prover::native::prove;
use seeded::{stored, Seeded};
use std::collections::BTreeSet;

const WIRES: usize = 3;

fn counts(values: &[usize]) -> Vec<u8> {
    values.iter().flat_map(|&value| (value as u32).to_le_bytes()).collect()
}

/// The file, and where each section's heading is.
fn container(kind: &str, sections: &[Vec<u8>]) -> (Vec<u8>, Vec<usize>) {
    let (mut file, mut headings) = ([kind.as_bytes(), &counts(&[1, sections.len()])].concat(), vec![0]);
    for (index, body) in sections.iter().enumerate() {
        headings.push(file.len());
        file.extend([&counts(&[index + 1, body.len(), 0]), &body[..]].concat());
    }
    (file, headings)
}

/// Well formed, with points on the curves, and of no circuit: no change to it should give a proof.
fn files(draw: &mut Seeded) -> [(Vec<u8>, Vec<usize>); 2] {
    let [q, r] = [Fq::MODULUS, Fr::MODULUS].map(|modulus| [&counts(&[32]), &store_integer(modulus)[..]].concat());
    let point: Affine<G1> = (G1::GENERATOR * draw.element::<Fr>()).into_affine();
    let (g1, g2) = (|count: usize| stored(&point).repeat(count), |count: usize| stored(&G2::GENERATOR).repeat(count));
    let header = [q, r.clone(), counts(&[WIRES, 1, 4]), g1(2), g2(2), g1(1), g2(1)].concat();
    let term = |matrix: usize| [&counts(&[matrix, 1, 2]), &[5; 32][..]].concat();
    let terms = [counts(&[2]), term(0), term(1)].concat();
    let values = [1, 2, 3].map(|value: u8| store_integer(value.into())).concat();
    [
        container("zkey", &[counts(&[1]), header, g1(2), terms, g1(WIRES), g1(WIRES), g2(WIRES), g1(1), g1(4)]),
        container("wtns", &[[r, counts(&[WIRES])].concat(), values]),
    ]
}

fn damage(file: &mut Vec<u8>, headings: &[usize], draw: &mut Seeded) {
    let near = headings[draw.below(headings.len())] + draw.below(100);
    let at = [near, draw.below(file.len() + 1)][draw.below(2)].min(file.len());
    let end = (at + [1, 4, 8, 32, 64][draw.below(5)]).min(file.len());
    match draw.below(8) {
        0 => file.truncate(at),
        1 => drop(file.drain(at..end)),
        2 => file.extend_from_within(at..end),
        3 => file[at..end].fill(0),
        4 => file[at..end].fill(255),
        5 => file[at..end].iter_mut().take(1).for_each(|byte| *byte ^= 1 << draw.below(8)),
        _ => file[at..end].fill_with(|| draw.below(256) as u8),
    }
}

#[test]
fn no_damage_gives_a_panic_or_a_proof() {
    let setting = |name, otherwise| std::env::var(name).map_or(otherwise, |text| text.parse::<u64>().unwrap());
    let mut draw = Seeded(setting("SEED", 3));
    let (good, mut errors) = (files(&mut draw), BTreeSet::new());
    for run in 0..setting("RUNS", 200_000) {
        let mut files = good.clone();
        let (file, headings) = &mut files[run as usize % 2];
        for _ in 0..=draw.below(3) {
            damage(file, headings, &mut draw);
        }
        let [zkey, wtns] = files.each_ref().map(|(file, _)| &file[..]);
        let error = match read_key(&zkey).and_then(|key| read_witness(&wtns, key.wires)) {
            Err(error) => error,
            // A proof takes a thousand times as long as the readers.
            Ok(_) if draw.below(50) > 0 => continue,
            Ok(_) => prove(zkey, wtns, &[7; 128], |_| {}).err().unwrap_or_else(|| panic!("a proof in run {run}")),
        };
        errors.insert(error.replace(char::is_numeric, ""));
    }
    assert!(errors.contains("the proof does not verify") && errors.len() > 25, "{errors:#?}");
}
