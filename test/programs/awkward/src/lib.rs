//! Takes a case's number and two `u128`, and returns that case's answers. The expected ones are in
//! test/toolchain/programs. `black_box` keeps the optimiser from removing what is under test.

mod calls;
mod integers;
mod memory;

use solana_account_info::AccountInfo;
use solana_program_entrypoint::{entrypoint, ProgramResult};
use solana_pubkey::Pubkey;
use std::hint::black_box;

entrypoint!(process);

/// `None` where a checked operation refuses.
type Answers = Vec<Option<u128>>;

fn process(_program: &Pubkey, _accounts: &[AccountInfo], data: &[u8]) -> ProgramResult {
    let word = |at: usize| u128::from_le_bytes(data[at..at + 16].try_into().unwrap());
    let (a, b) = (word(1), word(17));
    let output = match data[0] {
        case @ 0..=9 => encode(integers::BY_TYPE[usize::from(case)](a, b)),
        10 => encode(floats(a as u64, b as u64)),
        11 => encode(calls::wide(a, b)),
        12 => encode(calls::narrow(a, b)),
        13 => encode(calls::data(a, b)),
        14 => encode(vec![Some((a as i64 * b as i64 / b as i64) as u128)]),
        15 => encode(memory::compare(a, b)),
        case => memory::write(case - 16, a, b),
    };
    solana_cpi::set_return_data(&output);
    Ok(())
}

/// 17 bytes an answer: whether there is one, then its value.
fn encode(answers: Answers) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(17 * answers.len());
    for answer in answers {
        bytes.push(answer.is_some().into());
        bytes.extend(answer.unwrap_or(0).to_le_bytes());
    }
    bytes
}

fn floats(integer: u64, bits: u64) -> Answers {
    let float = f64::from_bits(bits);
    let converted = [integer as f64, black_box(integer as u32) as f64].map(f64::to_bits);
    let truncated = [float as u64, (integer as f64 * float) as u64];
    converted.into_iter().chain(truncated).map(|answer| Some(answer.into())).collect()
}
