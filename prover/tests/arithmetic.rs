//! Our arithmetic against arkworks' own, and then our sums against arkworks' method over that arithmetic.
mod seeded;

use ark_bn254 as reference;
use ark_ec::short_weierstrass::{Affine, Projective};
use ark_ec::{AffineRepr, CurveGroup, VariableBaseMSM};
use ark_ff::{AdditiveGroup, BigInt, BigInteger, Field, Fp256, MontBackend, MontConfig, PrimeField};
use proofrail_prover::curve::{G1, G2};
use proofrail_prover::encoding::{store_integer, Group};
use proofrail_prover::field::{narrow, Element, Fr};
use proofrail_prover::sum::{digit, Sum};
use seeded::{stored, Seeded};

/// In Montgomery form: the ends of the field, and numbers whose limbs are all zeros or all ones, in each limb size.
fn awkward<C: MontConfig<4>>() -> Vec<BigInt<4>> {
    let less = |mut a: BigInt<4>, b: BigInt<4>| {
        a.sub_with_borrow(&b);
        a
    };
    let powers = [0, 1, 29, 52, 58, 64, 104, 128, 156, 192, 208, 232, 253].map(|bit| BigInt::one() << bit);
    let mut draw = Seeded(1);
    let random = (0..40).map(|_| draw.element::<Fp256<MontBackend<C, 4>>>().0);
    powers.into_iter().flat_map(|it| [it, less(it, BigInt::one()), less(C::MODULUS, it)]).chain(random).collect()
}

fn field_agrees<C: MontConfig<4>>() {
    let numbers = awkward::<C>();
    for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
        let [x, y] = [*a, *b].map(Fp256::<MontBackend<C, 4>>::new_unchecked);
        let [p, q] = [*a, *b].map(Element::<C>::new_unchecked);
        assert_eq!([p + q, p - q, -p, p.double()].map(|it| it.0), [x + y, x - y, -x, x.double()].map(|it| it.0));
        assert_eq!(narrow::sum_of_products::<C, 1>([a], [b]), (x * y).0);
        assert_eq!(narrow::sum_of_products::<C, 5>([a; 5], [b; 5]), (x * y + (x * y).double().double()).0);
        assert_eq!(narrow::square::<C>(a), x.square().0);
    }
}

#[test]
fn both_fields_agree_on_awkward_numbers() {
    field_agrees::<reference::FqConfig>();
    field_agrees::<reference::FrConfig>();
}

#[cfg(target_feature = "avx512ifma")]
#[test]
fn each_of_eight_lanes_agrees_on_awkward_numbers() {
    use proofrail_prover::field::{lanes::Eight, Fq};
    let numbers: Vec<Fq> = awkward::<reference::FqConfig>().into_iter().map(Fq::new_unchecked).collect();
    for (a, b) in numbers.windows(8).flat_map(|a| numbers.windows(8).map(move |b| (a, b))) {
        let (x, y) = (Eight::gather(|lane| a[lane]), Eight::gather(|lane| b[lane]));
        assert_eq!((x * y).scatter(), std::array::from_fn(|lane| a[lane] * b[lane]));
        assert_eq!((x + y).scatter(), std::array::from_fn(|lane| a[lane] + b[lane]));
        assert_eq!((x - y).scatter(), std::array::from_fn(|lane| a[lane] - b[lane]));
    }
}

#[test]
fn digits_of_every_width_add_up_to_their_scalar() {
    for (scalar, width) in awkward::<reference::FrConfig>().into_iter().flat_map(|it| (2..=16).map(move |w| (it, w))) {
        let digits = (0..=254 / width).rev().map(|window| digit(&store_integer(scalar), width * window, width));
        assert!(digits.clone().all(|digit| digit.abs() <= 1 << (width - 1)));
        let total = digits.fold(Fr::ZERO, |total, digit| total * Fr::from(1u32 << width) + Fr::from(digit));
        assert_eq!(total.into_bigint(), scalar, "in digits of {width} bits");
    }
}

fn sum_agrees<G: Group>(points: &[Affine<G>], scalars: &[Fr], shares: usize) {
    let point_bytes: Vec<u8> = points.iter().flat_map(stored).collect();
    let scalar_bytes: Vec<u8> = scalars.iter().flat_map(|it| store_integer(it.into_bigint())).collect();
    let sum = Sum::new::<G>('A', &point_bytes, &scalar_bytes).unwrap();
    let total: Projective<G> = (0..shares).map(|share| sum.share::<G>(share, shares).unwrap()).sum();
    assert_eq!(total, Projective::<G>::msm(points, scalars).unwrap(), "{} points", points.len());
}

fn sums_agree<G: Group>(sizes: &[usize]) {
    let mut draw = Seeded(2);
    let two = Fr::from(2u8);
    let edges = [Fr::ZERO, Fr::ONE, -Fr::ONE, two.pow([63]), two.pow([64]) - Fr::ONE, two.pow([64]), two.pow([253])];
    for &size in sizes {
        let (point, scalar) = ((G::GENERATOR * draw.element::<Fr>()).into_affine(), draw.element::<Fr>());
        let multiples = std::iter::successors(Some(point.into_group()), |it| Some(it.double() + point));
        let distinct = Projective::normalize_batch(&multiples.take(size).collect::<Vec<_>>());
        let few: Vec<_> = (0..size).map(|_| [point, point, -point, Affine::identity()][draw.below(4)]).collect();
        let random: Vec<Fr> = (0..size).map(|_| draw.element()).collect();
        let edgy: Vec<Fr> = (0..size).map(|_| edges[draw.below(edges.len())]).collect();
        for points in [&distinct, &few] {
            for scalars in [&random, &edgy, &vec![scalar; size]] {
                sum_agrees(points, scalars, 1 + draw.below(40));
            }
        }
    }
}

#[test]
fn sums_in_g1_agree_for_distinct_repeated_opposite_and_infinite_points() {
    sums_agree::<G1>(&[0, 1, 2, 7, 8, 9, 100, 2500]);
}

#[test]
fn sums_in_g2_agree_for_distinct_repeated_opposite_and_infinite_points() {
    sums_agree::<G2>(&[0, 1, 9, 300]);
}
