//! A·B − C at the odd powers of the doubled domain's root. A `.zkey`'s H points are for these values.
use crate::encoding::{are_in_field, store_integer, stored_integer, WORD};
use crate::field::Fr;
use crate::files::TERM_BYTES;
use crate::Result;
use ark_ff::{AdditiveGroup, BigInt, FftField, PrimeField};
use ark_poly::{EvaluationDomain, Radix2EvaluationDomain};

/// The rows of the A and B matrices, each multiplied by the witness.
pub struct Quotient<'a> {
    witness: &'a [u8],
    rows: [Vec<Fr>; 2],
}

impl<'a> Quotient<'a> {
    pub fn new(witness: &'a [u8], domain: usize) -> Result<Self> {
        if !are_in_field::<Fr>(witness) {
            return Err("the witness has a value outside the field".into());
        }
        if stored_integer(witness) != BigInt::one() {
            return Err("the witness does not begin with the constant 1".into());
        }
        Ok(Self { witness, rows: [vec![Fr::ZERO; domain], vec![Fr::ZERO; domain]] })
    }

    /// Takes the key's terms, in any order and in any number of pieces.
    pub fn add_terms(&mut self, terms: &[u8]) -> Result<()> {
        for term in terms.as_chunks::<TERM_BYTES>().0 {
            let (counts, value) = term.split_at(TERM_BYTES - WORD);
            let [matrix, constraint, wire] = [0, 1, 2].map(|i| u32::from_le_bytes(counts.as_chunks().0[i]) as usize);
            let row = self.rows.get_mut(matrix).and_then(|rows| rows.get_mut(constraint));
            let wire = self.witness.as_chunks::<WORD>().0.get(wire);
            let (Some(row), Some(wire), true) = (row, wire, are_in_field::<Fr>(value)) else {
                return Err("the key's constraints are damaged".into());
            };
            // The value is stored in Montgomery form twice over, and the wire not at all, so their product is once.
            *row += Fr::new_unchecked(stored_integer(value)) * Fr::new_unchecked(stored_integer(wire));
        }
        Ok(())
    }

    /// The values, spelt like a witness'.
    pub fn finish(self) -> Vec<u8> {
        let [mut a, mut b] = self.rows;
        let root = Fr::get_root_of_unity(2 * a.len() as u64).expect("the key's reader limits the domain");
        let domain = Radix2EvaluationDomain::<Fr>::new(a.len()).expect("it is half of that one");
        let coset = domain.get_coset(root).expect("a root is not zero");
        let mut c: Vec<Fr> = a.iter().zip(&b).map(|(a, b)| a * b).collect();
        for values in [&mut a, &mut b, &mut c] {
            domain.ifft_in_place(values);
            coset.fft_in_place(values);
        }
        for (a, b) in a.iter_mut().zip(b) {
            *a *= b;
        }
        let values: Vec<_> = a.into_iter().zip(c).map(|(ab, c)| store_integer((ab - c).into_bigint())).collect();
        values.into_flattened()
    }
}
