//! circomlib's Poseidon. Its constants are drawn as the Poseidon paper draws them, from the Grain shift register.
use crate::field::Fr;
use ark_ff::{AdditiveGroup, BigInt, BigInteger, Field, PrimeField};
use std::array::from_fn;

const FULL_ROUNDS: usize = 8;
const FIELD_BITS: usize = 254;

/// Of `WIDTH - 1` inputs.
pub struct Poseidon<const WIDTH: usize> {
    /// For each round.
    constants: Vec<[Fr; WIDTH]>,
    matrix: [[Fr; WIDTH]; WIDTH],
}

impl<const WIDTH: usize> Default for Poseidon<WIDTH> {
    fn default() -> Self {
        let partial_rounds = const { [56, 57, 56][WIDTH - 2] };
        let mut grain = Grain::new(WIDTH, partial_rounds);
        let constants = (0..FULL_ROUNDS + partial_rounds).map(|_| from_fn(|_| grain.below_modulus())).collect();
        let [xs, ys]: [[Fr; WIDTH]; 2] = from_fn(|_| from_fn(|_| grain.reduced()));
        Self { constants, matrix: xs.map(|x| ys.map(|y| (x + y).inverse().expect("a Cauchy matrix"))) }
    }
}

impl<const WIDTH: usize> Poseidon<WIDTH> {
    pub fn hash(&self, inputs: &[Fr]) -> Fr {
        let mut state = [Fr::ZERO; WIDTH];
        state[1..].copy_from_slice(inputs);
        let partial = FULL_ROUNDS / 2..self.constants.len() - FULL_ROUNDS / 2;
        for (round, constants) in self.constants.iter().enumerate() {
            for (place, (element, constant)) in state.iter_mut().zip(constants).enumerate() {
                *element += constant;
                if place == 0 || !partial.contains(&round) {
                    *element *= element.square().square();
                }
            }
            state = from_fn(|row| Fr::sum_of_products(&self.matrix[row], &state));
        }
        state[0]
    }
}

/// Its 80 bits, with the oldest on top.
struct Grain(u128);

impl Grain {
    fn new(width: usize, partial_rounds: usize) -> Self {
        // A prime field, a power as the S-box, the four sizes, and 30 ones.
        let fields = [(1, 2), (0, 4), (FIELD_BITS, 12), (width, 12), (FULL_ROUNDS, 10), (partial_rounds, 10)];
        let seed = fields.iter().fold(0, |seed, &(value, bits)| seed << bits | value as u128);
        let mut grain = Self(seed << 30 | ((1 << 30) - 1));
        for _ in 0..160 {
            grain.step();
        }
        grain
    }

    fn step(&mut self) -> bool {
        let bit = [0, 13, 23, 38, 51, 62].iter().fold(0, |bit, age| bit ^ (self.0 >> (79 - age))) & 1;
        self.0 = self.0 << 1 | bit;
        bit == 1
    }

    /// Of each two bits, the first says whether the second counts.
    fn integer(&mut self) -> BigInt<4> {
        let pairs = std::iter::repeat_with(|| (self.step(), self.step()));
        let bits: Vec<bool> = pairs.filter_map(|(counts, bit)| counts.then_some(bit)).take(FIELD_BITS).collect();
        BigInt::from_bits_be(&bits)
    }

    fn below_modulus(&mut self) -> Fr {
        std::iter::repeat_with(|| self.integer()).find_map(Fr::from_bigint).expect("the register never ends")
    }

    fn reduced(&mut self) -> Fr {
        Fr::from_le_bytes_mod_order(&self.integer().to_bytes_le())
    }
}
