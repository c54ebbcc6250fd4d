use crate::Answers;
use std::collections::{BTreeSet, HashSet};
use std::hint::black_box;

/// Depends on every value and on its place, so a lost, swapped or wrongly extended argument shows.
fn digest(values: &[i128]) -> u128 {
    values.iter().fold(0, |sum: u128, &value| sum.wrapping_mul(1_000_003).wrapping_add(value as u128))
}

#[inline(never)]
#[allow(clippy::too_many_arguments)]
fn nine(a: i8, b: u128, c: u16, d: i32, e: u64, f: bool, g: i16, h: i128, i: u8) -> u128 {
    digest(&[a.into(), b as i128, c.into(), d.into(), e.into(), f.into(), g.into(), h, i.into()])
}

#[inline(never)]
fn pair(a: u64, b: i8) -> (i8, u64) {
    (b.wrapping_neg(), !a)
}

/// Each level has a record of its own, which the level below must not disturb.
#[inline(never)]
fn recurse(depth: u8, a: u64, b: u64, c: u64, d: u64, e: u64) -> (u64, u64) {
    if depth == 0 {
        return (a, e);
    }
    let (x, y) = black_box(recurse(depth - 1, b, c, d, e, a ^ c));
    (y.wrapping_add(e), x.wrapping_sub(d))
}

trait Mixer {
    fn six(&self, a: u64, b: i8, c: u64, d: i16, e: i32) -> u64;
    fn halves(&self) -> (u64, u64);
}

impl Mixer for u128 {
    fn six(&self, a: u64, b: i8, c: u64, d: i16, e: i32) -> u64 {
        digest(&[*self as i128, a.into(), b.into(), c.into(), d.into(), e.into()]) as u64
    }

    fn halves(&self) -> (u64, u64) {
        (*self as u64, (*self >> 64) as u64)
    }
}

type Nine = fn(i8, u128, u16, i32, u64, bool, i16, i128, u8) -> u128;

/// More than five arguments or more than one result: called directly, by pointer and through a vtable.
pub fn wide(a: u128, b: u128) -> Answers {
    let mixer: &dyn Mixer = black_box(&a);
    let (low, high) = mixer.halves();
    let direct = pair(low, b as i8);
    let pointed = black_box(pair as fn(u64, i8) -> (i8, u64))(high, a as i8);
    let deep = recurse(b as u8 % 16, low, high, b as u64, (b >> 64) as u64, 5);
    let answers = [
        nine(a as i8, b, a as u16, b as i32, low, b & 1 == 1, a as i16, a as i128, b as u8),
        black_box(nine as Nine)(b as i8, a, b as u16, a as i32, high, a & 1 == 1, b as i16, b as i128, a as u8),
        mixer.six(high, b as i8, b as u64, b as i16, b as i32).into(),
        digest(&[direct.0.into(), direct.1.into(), pointed.0.into(), pointed.1.into()]),
        digest(&[deep.0.into(), deep.1.into()]),
    ];
    answers.map(Some).to_vec()
}

#[inline(never)]
extern "C" fn extend(a: i8, b: u8, c: i16, d: u32, e: i32) -> i64 {
    i64::from(a) + 3 * i64::from(b) + 5 * i64::from(c) + 7 * i64::from(d) + 11 * i64::from(e)
}

#[inline(never)]
extern "C" fn cut(a: u64) -> i8 {
    (a >> 4) as i8
}

/// Narrow values in registers whose upper bits hold something else. The C convention marks them to be extended.
pub fn narrow(a: u128, b: u128) -> Answers {
    let pointer = black_box(extend as extern "C" fn(i8, u8, i16, u32, i32) -> i64);
    let answers = [
        extend(a as i8, b as u8, a as i16, b as u32, a as i32),
        pointer(b as i8, a as u8, b as i16, a as u32, b as i32),
        cut(a as u64).into(),
        black_box(cut as extern "C" fn(u64) -> i8)(b as u64).into(),
    ];
    answers.map(|answer| Some(answer as u128)).to_vec()
}

#[repr(align(256))]
struct Aligned(u8);

static ALIGNED: Aligned = Aligned(9);
static WORDS: [&str; 3] = ["zero", "knowledge", "settlement"];
static SUFFIX: &u8 = &b"pointer into a constant"[13];

/// Constants that point to constants, alignment, a nearly full frame, and the collections.
pub fn data(a: u128, b: u128) -> Answers {
    let local = Aligned(a as u8);
    let misalignment = |value: &Aligned| black_box(value as *const Aligned as usize) % 256;
    let bytes = || a.to_le_bytes().into_iter().chain(b.to_le_bytes());
    let answers = [
        black_box(&WORDS)[a as usize % 3].bytes().map(usize::from).sum(),
        usize::from(**black_box(&SUFFIX)),
        misalignment(&ALIGNED) + misalignment(&local),
        usize::from(black_box(&ALIGNED).0) + usize::from(black_box(&local).0),
        fill_frame(a as u8) + fill_frame(b as u8),
        bytes().collect::<HashSet<_>>().len(),
        bytes().collect::<BTreeSet<_>>().into_iter().map(usize::from).sum(),
    ];
    answers.map(|answer| Some(answer as u128)).to_vec()
}

#[inline(never)]
fn fill_frame(byte: u8) -> usize {
    let mut frame = [byte; 4000];
    let frame = black_box(&mut frame);
    usize::from(frame[0]) + usize::from(frame[3999])
}
