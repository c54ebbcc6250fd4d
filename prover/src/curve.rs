//! arkworks' extension fields, groups and pairing of BN254, over the fields in `field`. Every constant is arkworks'.
use crate::field::{Fq, Fr};
use ark_bn254 as reference;
use ark_ec::bn::{Bn, BnConfig, TwistType};
use ark_ec::short_weierstrass::{Affine, SWCurveConfig};
use ark_ec::CurveConfig;
use ark_ff::{AdditiveGroup, Fp12Config, Fp2, Fp2Config, Fp6, Fp6Config};

pub type Fq2 = Fp2<Tower>;
pub type Bn254 = Bn<Tower>;

#[derive(Clone, Copy)]
pub struct Tower;
pub struct G1;
pub struct G2;

const fn fq(element: reference::Fq) -> Fq {
    Fq::new_unchecked(element.0)
}

const fn fq2(element: reference::Fq2) -> Fq2 {
    Fq2::new(fq(element.c0), fq(element.c1))
}

const fn each_fq2<const N: usize>(elements: &[reference::Fq2]) -> [Fq2; N] {
    assert!(elements.len() == N);
    let (mut converted, mut i) = ([Fq2::ZERO; N], 0);
    while i < N {
        converted[i] = fq2(elements[i]);
        i += 1;
    }
    converted
}

impl Fp2Config for Tower {
    type Fp = Fq;
    const NONRESIDUE: Fq = fq(reference::Fq2Config::NONRESIDUE);
    const FROBENIUS_COEFF_FP2_C1: &[Fq] = {
        let given = reference::Fq2Config::FROBENIUS_COEFF_FP2_C1;
        &[fq(given[0]), fq(given[1])]
    };

    /// The non-residue is -1.
    #[inline(always)]
    fn mul_fp_by_nonresidue_in_place(element: &mut Fq) -> &mut Fq {
        element.neg_in_place()
    }
}

impl Fp6Config for Tower {
    type Fp2Config = Tower;
    const NONRESIDUE: Fq2 = fq2(reference::Fq6Config::NONRESIDUE);
    const FROBENIUS_COEFF_FP6_C1: &[Fq2] = &each_fq2::<6>(reference::Fq6Config::FROBENIUS_COEFF_FP6_C1);
    const FROBENIUS_COEFF_FP6_C2: &[Fq2] = &each_fq2::<6>(reference::Fq6Config::FROBENIUS_COEFF_FP6_C2);
}

impl Fp12Config for Tower {
    type Fp6Config = Tower;
    const NONRESIDUE: Fp6<Tower> = {
        let given = reference::Fq12Config::NONRESIDUE;
        Fp6::new(fq2(given.c0), fq2(given.c1), fq2(given.c2))
    };
    const FROBENIUS_COEFF_FP12_C1: &[Fq2] = &each_fq2::<12>(reference::Fq12Config::FROBENIUS_COEFF_FP12_C1);
}

impl BnConfig for Tower {
    const X: &[u64] = reference::Config::X;
    const X_IS_NEGATIVE: bool = reference::Config::X_IS_NEGATIVE;
    const ATE_LOOP_COUNT: &[i8] = reference::Config::ATE_LOOP_COUNT;
    const TWIST_TYPE: TwistType = reference::Config::TWIST_TYPE;
    const TWIST_MUL_BY_Q_X: Fq2 = fq2(reference::Config::TWIST_MUL_BY_Q_X);
    const TWIST_MUL_BY_Q_Y: Fq2 = fq2(reference::Config::TWIST_MUL_BY_Q_Y);
    type Fp = Fq;
    type Fp2Config = Tower;
    type Fp6Config = Tower;
    type Fp12Config = Tower;
    type G1Config = G1;
    type G2Config = G2;
}

/// The subgroup check is left as the default, which multiplies by the group's order.
macro_rules! group {
    ($name:ident, $given:ty, $field:ty, $convert:ident) => {
        impl CurveConfig for $name {
            type BaseField = $field;
            type ScalarField = Fr;
            const COFACTOR: &[u64] = <$given>::COFACTOR;
            const COFACTOR_INV: Fr = Fr::new_unchecked(<$given>::COFACTOR_INV.0);
        }

        impl SWCurveConfig for $name {
            const COEFF_A: $field = $convert(<$given>::COEFF_A);
            const COEFF_B: $field = $convert(<$given>::COEFF_B);
            const GENERATOR: Affine<Self> =
                Affine::new_unchecked($convert(<$given>::GENERATOR.x), $convert(<$given>::GENERATOR.y));
            /// The point at infinity is (0, 0), as in a `.zkey` and on the chains.
            type ZeroFlag = ();
        }
    };
}

group!(G1, reference::g1::Config, Fq, fq);
group!(G2, reference::g2::Config, Fq2, fq2);
