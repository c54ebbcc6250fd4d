use crate::Answers;

macro_rules! operations {
    ($int:ty) => {
        |a, b| {
            let (a, b, amount) = (a as $int, b as $int, b as u32);
            let answers = [
                a.checked_add(b),
                a.checked_sub(b),
                a.checked_mul(b),
                a.checked_div(b),
                a.checked_rem(b),
                a.checked_rem_euclid(b),
                a.checked_pow(amount % 8),
                a.checked_mul(100),
                a.checked_shl(amount),
                Some(a.wrapping_mul(b)),
                Some(a.saturating_add(b)),
                Some(a.saturating_sub(b)),
                Some(a.saturating_mul(b)),
                Some(a / 7),
                Some(a % 10),
                Some(a / 16),
                Some(a.wrapping_shl(amount)),
                Some(a.wrapping_shr(amount)),
                Some(a >> (<$int>::BITS - 3)),
                Some(a.rotate_left(amount)),
                Some(a.rotate_right(amount)),
                Some(a.swap_bytes()),
                Some(a.reverse_bits()),
                Some(a.min(b)),
                Some(a.cmp(&b) as $int),
            ];
            let counts = [a.leading_zeros(), a.trailing_zeros(), a.count_ones()];
            let decimal = a.to_string().parse::<$int>().ok();
            let answers = answers.into_iter().chain([decimal]).map(|answer| answer.map(|value| value as u128));
            answers.chain(counts.map(|count| Some(count.into()))).collect()
        }
    };
}

pub const BY_TYPE: [fn(u128, u128) -> Answers; 10] = [
    operations!(u8),
    operations!(i8),
    operations!(u16),
    operations!(i16),
    operations!(u32),
    operations!(i32),
    operations!(u64),
    operations!(i64),
    operations!(u128),
    operations!(i128),
];
