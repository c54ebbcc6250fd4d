use crate::Answers;
use std::{hint::black_box, ptr};

const SIZE: usize = 512;

/// Runs `$body` with `$length` a constant where it is near a limit for inlining, and a variable otherwise.
macro_rules! with_known_length {
    ($length:ident, $body:expr) => {
        with_known_length!($length, $body, 1 3 7 8 9 15 16 17 31 32 33 63 64 65 200)
    };
    ($length:ident, $body:expr, $($known:literal)*) => {
        match $length {
            $($known => apart(|| {
                let $length = $known;
                $body
            }),)*
            _ => $body,
        }
    };
}

/// Keeps the optimiser from merging the constant cases back into the variable one.
#[inline(never)]
fn apart<T>(run: impl FnOnce() -> T) -> T {
    run()
}

fn pattern() -> [u8; SIZE] {
    black_box(std::array::from_fn(|index| (index * 7 + index / 256) as u8))
}

/// `a` holds a source, a destination and a length, one byte each. Returns the buffer after the write.
pub fn write(kind: u8, a: u128, fill: u128) -> Vec<u8> {
    let [from, to, length] = [a as u8, (a >> 8) as u8, (a >> 16) as u8].map(usize::from);
    let (mut buffer, other) = (pattern(), pattern());
    match kind {
        0 => with_known_length!(length, buffer.copy_within(from..from + length, to)),
        1 => with_known_length!(length, buffer[to..to + length].copy_from_slice(&other[from..from + length])),
        2 => with_known_length!(length, buffer[to..to + length].fill(fill as u8)),
        3 => {
            // Empty slices point at no memory.
            let (target, source): (&mut [u8], &[u8]) = black_box((&mut [], &[]));
            target.copy_from_slice(source);
            black_box(&mut *target).fill(1);
            black_box(&mut *target).copy_within(.., 0);
            assert!(black_box(&*target) == source);
        }
        _ => {
            let block = buffer[from..].as_mut_ptr().cast::<[u8; 200]>();
            // SAFETY: both point at 200 bytes inside the buffer, and Rust allows `*p = *p`. It becomes a `memcpy`.
            unsafe { ptr::write(black_box(block), *black_box(block)) };
        }
    }
    buffer.to_vec()
}

/// Compares a slice with a copy of it in which one byte, which may lie outside the slice, has `flip` XORed in.
pub fn compare(a: u128, flip: u128) -> Answers {
    let [from, changed, length] = [a as u8, (a >> 8) as u8, (a >> 16) as u8].map(usize::from);
    let (left, mut right) = (pattern(), pattern());
    right[from + changed] ^= flip as u8;
    let (left, right) = black_box((&left[from..], &right[from..]));
    let equal = with_known_length!(length, left[..length] == right[..length]);
    let order = with_known_length!(length, left[..length].cmp(&right[..length]));
    vec![Some(equal.into()), Some(order as i128 as u128)]
}
