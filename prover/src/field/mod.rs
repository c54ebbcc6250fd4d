//! BN254's two prime fields: arkworks' constants and representation, with additions that do not branch.
//! Natively, multiplication is arkworks' own.
//! Every element is below its modulus, in Montgomery form with R = 2^256, which is also how a `.zkey` stores one.
#[cfg(target_feature = "avx512ifma")]
pub mod lanes;
pub mod narrow;

use ark_ff::{BigInt, BigInteger, Fp, Fp256, MontBackend, MontConfig};
use std::marker::PhantomData;

pub struct Tuned<Reference>(PhantomData<fn() -> Reference>);

pub type Element<Reference> = Fp256<MontBackend<Tuned<Reference>, 4>>;
pub type Fq = Element<ark_bn254::FqConfig>;
pub type Fr = Element<ark_bn254::FrConfig>;

impl<Reference: MontConfig<4>> MontConfig<4> for Tuned<Reference> {
    const MODULUS: BigInt<4> = Reference::MODULUS;
    const GENERATOR: Element<Reference> = Fp::new_unchecked(Reference::GENERATOR.0);
    const TWO_ADIC_ROOT_OF_UNITY: Element<Reference> = Fp::new_unchecked(Reference::TWO_ADIC_ROOT_OF_UNITY.0);

    #[cfg_attr(target_family = "wasm", inline(never))]
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    fn add_assign(a: &mut Element<Reference>, b: &Element<Reference>) {
        // The modulus has 254 bits, so this cannot carry.
        a.0.add_with_carry(&b.0);
        a.0 = difference::<Reference>(a.0, &Self::MODULUS);
    }

    #[cfg_attr(target_family = "wasm", inline(never))]
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    fn sub_assign(a: &mut Element<Reference>, b: &Element<Reference>) {
        a.0 = difference::<Reference>(a.0, &b.0);
    }

    #[inline(always)]
    fn double_in_place(a: &mut Element<Reference>) {
        Self::add_assign(a, &{ *a });
    }

    #[cfg_attr(target_family = "wasm", inline(never))]
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    fn neg_in_place(a: &mut Element<Reference>) {
        a.0 = difference::<Reference>(BigInt::zero(), &a.0);
    }

    // Not inlined in WebAssembly: engines optimise a function that is called often, and never one that is running.
    #[cfg(target_family = "wasm")]
    #[inline(never)]
    fn mul_assign(a: &mut Element<Reference>, b: &Element<Reference>) {
        a.0 = narrow::sum_of_products::<Reference, 1>([&a.0], [&b.0]);
    }

    #[cfg(target_family = "wasm")]
    #[inline(never)]
    fn square_in_place(a: &mut Element<Reference>) {
        a.0 = narrow::square::<Reference>(&a.0);
    }

    #[cfg(target_family = "wasm")]
    #[inline(never)]
    fn sum_of_products<const M: usize>(a: &[Element<Reference>; M], b: &[Element<Reference>; M]) -> Element<Reference> {
        let [a, b] = [a, b].map(|factors| factors.each_ref().map(|it| &it.0));
        Fp::new_unchecked(narrow::sum_of_products::<Reference, M>(a, b))
    }

    #[cfg(target_family = "wasm")]
    fn into_bigint(a: Element<Reference>) -> BigInt<4> {
        (a * Element::<Reference>::new_unchecked(BigInt::one())).0
    }
}

/// `a - b`, plus the modulus if that is negative. It has no branch, which would be mispredicted half of the time.
#[inline(always)]
fn difference<Reference: MontConfig<4>>(mut a: BigInt<4>, b: &BigInt<4>) -> BigInt<4> {
    let mask = u64::from(a.sub_with_borrow(b)).wrapping_neg();
    a.add_with_carry(&BigInt(Reference::MODULUS.0.map(|limb| limb & mask)));
    a
}
