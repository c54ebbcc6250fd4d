//! What the WebAssembly build exports, for sdk/engine. An instance has one thread, and shares no memory.
//!
//! The caller writes to the buffer that `input` gives, and calls a function. That returns whether it succeeded, and
//! leaves its result, or its error's text, at `output`.
use crate::curve::{G1, G2};
use crate::encoding::{element_word, g1_words, g2_words, Group, Words};
use crate::field::Fr;
use crate::files::{read_key, read_witness, File};
use crate::poseidon::Poseidon;
use crate::proof::{Proof, VerificationKey};
use crate::quotient::Quotient;
use crate::sum::Sum;
use crate::Result;
use ark_ec::short_weierstrass::{Affine, Projective};
use ark_ec::CurveGroup;
use ark_ff::AdditiveGroup;
use std::cell::{OnceCell, RefCell};

/// The job that a worker is in the middle of. It borrows `State::kept`.
enum Job {
    Quotient(Quotient<'static>),
    G1(Sum<'static>),
    G2(Sum<'static>),
}

#[derive(Default)]
struct State {
    input: Vec<u8>,
    output: Vec<u8>,
    job: Option<Job>,
    kept: Vec<u8>,
    poseidon: (OnceCell<Poseidon<3>>, OnceCell<Poseidon<4>>),
}

thread_local!(static STATE: RefCell<State> = RefCell::default());

impl State {
    /// Makes the input the bytes of a new job.
    fn begin(&mut self, start: impl FnOnce(&'static [u8]) -> Result<Job>) -> Result<Vec<u8>> {
        self.end();
        self.kept = std::mem::take(&mut self.input);
        // SAFETY: only `end` and this change `kept`, and both drop the job that borrows it first.
        self.job = Some(start(unsafe { std::slice::from_raw_parts(self.kept.as_ptr(), self.kept.len()) })?);
        Ok(Vec::new())
    }

    fn end(&mut self) {
        self.job = None;
        self.kept = Vec::new();
    }
}

fn answer(work: impl FnOnce(&mut State) -> Result<Vec<u8>>) -> bool {
    STATE.with_borrow_mut(|state| {
        let result = work(state);
        let is_ok = result.is_ok();
        state.output = result.unwrap_or_else(String::into_bytes);
        is_ok
    })
}

#[no_mangle]
extern "C" fn input(length: usize) -> *mut u8 {
    STATE.with_borrow_mut(|state| {
        // Freed first, so that the new buffer can take their place.
        (state.input, state.output) = (Vec::new(), Vec::new());
        state.input = vec![0; length];
        state.input.as_mut_ptr()
    })
}

#[no_mangle]
extern "C" fn output() -> *const u8 {
    STATE.with_borrow(|state| state.output.as_ptr())
}

#[no_mangle]
extern "C" fn output_length() -> usize {
    STATE.with_borrow(|state| state.output.len())
}

#[link(wasm_import_module = "host")]
extern "C" {
    /// Copies bytes of one of the caller's files here.
    fn read(file: usize, at: usize, into: *mut u8, length: usize);
}

struct HostFile {
    number: usize,
    size: usize,
}

impl File for HostFile {
    fn size(&self) -> usize {
        self.size
    }

    fn copy(&self, at: usize, into: &mut [u8]) {
        // SAFETY: the host writes `length` bytes, and no more.
        unsafe { read(self.number, at, into.as_mut_ptr(), into.len()) }
    }
}

/// For the key as file 0 and the witness as file 1: the start and end of the terms, of the A, B, C and H points, and
/// of the witness' values, each in 4 bytes, little-endian.
#[no_mangle]
extern "C" fn layout(key_size: usize, witness_size: usize) -> bool {
    answer(|_| {
        let key = read_key(&HostFile { number: 0, size: key_size })?;
        let values = read_witness(&HostFile { number: 1, size: witness_size }, key.wires)?;
        let ranges = [key.terms, key.a, key.b, key.c, key.h, values];
        Ok(ranges.iter().flat_map(|range| [range.start, range.end]).flat_map(usize::to_le_bytes).collect())
    })
}

/// Takes the witness' values.
#[no_mangle]
extern "C" fn begin_quotient(domain: usize) -> bool {
    answer(|state| state.begin(|witness| Quotient::new(witness, domain).map(Job::Quotient)))
}

/// Takes whole terms.
#[no_mangle]
extern "C" fn add_terms() -> bool {
    answer(|state| match &mut state.job {
        Some(Job::Quotient(quotient)) => quotient.add_terms(&state.input).map(|()| Vec::new()),
        _ => unreachable!(),
    })
}

#[no_mangle]
extern "C" fn finish_quotient() -> bool {
    answer(|state| match state.job.take() {
        Some(Job::Quotient(quotient)) => Ok(quotient.finish()),
        _ => unreachable!(),
    })
}

/// Takes `count` stored points of the section with that letter, and then their scalars.
#[no_mangle]
extern "C" fn begin_sum(letter: u8, count: usize) -> bool {
    fn over<G: Group>(letter: u8, count: usize, bytes: &[u8]) -> Result<Sum<'_>> {
        let (points, scalars) = bytes.split_at(count * G::BYTES);
        Sum::new::<G>(letter.into(), points, scalars)
    }
    answer(|state| {
        state.begin(|bytes| match letter {
            b'B' => over::<G2>(letter, count, bytes).map(Job::G2),
            _ => over::<G1>(letter, count, bytes).map(Job::G1),
        })
    })
}

#[no_mangle]
extern "C" fn share_of_sum(share: usize, shares: usize) -> bool {
    answer(|state| match &state.job {
        Some(Job::G1(sum)) => Ok(g1_words(sum.share(share, shares)?.into_affine())),
        Some(Job::G2(sum)) => Ok(g2_words(sum.share(share, shares)?.into_affine())),
        _ => unreachable!(),
    })
}

/// Frees a job's memory for the next one's input.
#[no_mangle]
extern "C" fn end_job() -> bool {
    answer(|state| {
        state.end();
        Ok(Vec::new())
    })
}

/// Takes that many points for each of A, B and C, in words, and gives the proof that has their sums. It is not blinded.
#[no_mangle]
extern "C" fn assemble(of_a: usize, of_b: usize, of_c: usize) -> bool {
    fn total<G: Group>(words: &mut Words, count: usize) -> Result<Affine<G>> {
        (0..count).try_fold(Projective::ZERO, |sum, _| Ok(sum + words.point::<G>()?)).map(Projective::into_affine)
    }
    answer(|state| {
        let words = &mut Words(&state.input);
        Ok(Proof { a: total(words, of_a)?, b: total(words, of_b)?, c: total(words, of_c)? }.words())
    })
}

/// Takes a proof and the key's delta in words, and then random bytes.
#[no_mangle]
extern "C" fn blind() -> bool {
    answer(|state| {
        let words = &mut Words(&state.input);
        let (proof, delta) = (Proof::read(words)?, words.point()?);
        Ok(proof.blind(delta, words.0.try_into().expect("the entropy's length"))?.words())
    })
}

/// Takes a proof, a key and its public inputs in words. Gives one byte.
#[no_mangle]
extern "C" fn holds(count: usize) -> bool {
    answer(|state| {
        let words = &mut Words(&state.input);
        let proof = Proof::read(words)?;
        let (alpha, beta, gamma, delta) = (words.point()?, words.point()?, words.point()?, words.point()?);
        let ic = (0..=count).map(|_| words.point()).collect::<Result<_>>()?;
        let inputs = (0..count).map(|_| words.element()).collect::<Result<Vec<Fr>>>()?;
        // Or a point with too many numbers could bring a key of its own.
        if !words.0.is_empty() {
            return Err("a point has too many numbers".into());
        }
        Ok(vec![proof.holds(&VerificationKey { alpha, beta, gamma, delta, ic }, &inputs).into()])
    })
}

/// Takes a point of G2's curve in words. Gives one byte.
#[no_mangle]
extern "C" fn is_in_subgroup() -> bool {
    answer(|state| Ok(vec![Words(&state.input).point::<G2>()?.is_in_correct_subgroup_assuming_on_curve().into()]))
}

/// Takes two or three words.
#[no_mangle]
extern "C" fn poseidon(count: usize) -> bool {
    answer(|state| {
        let words = &mut Words(&state.input);
        let inputs = (0..count).map(|_| words.element()).collect::<Result<Vec<Fr>>>()?;
        let hash = match count {
            2 => state.poseidon.0.get_or_init(Poseidon::default).hash(&inputs),
            _ => state.poseidon.1.get_or_init(Poseidon::default).hash(&inputs),
        };
        Ok(element_word(hash).to_vec())
    })
}
