//! Reads a `.zkey` and a `.wtns` file from standard input, each after its length in 8 bytes, little-endian.
//! Prints a Groth16 proof's eight coordinates in decimal, real parts first. It checks no point: the caller verifies.
mod files;
mod groth16;

use std::io::{stdin, Read};
use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn next_file(input: &mut impl Read) -> Result<Vec<u8>> {
    let mut length = [0; 8];
    input.read_exact(&mut length)?;
    let mut bytes = Vec::new();
    input.take(u64::from_le_bytes(length)).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn run() -> Result<()> {
    let mut input = stdin().lock();
    let key = files::read_key(&next_file(&mut input)?)?;
    let witness = files::read_witness(&next_file(&mut input)?)?;
    let (a, b, c) = groth16::prove(&key, &witness)?;
    for coordinate in [a.x, a.y, b.x.c0, b.x.c1, b.y.c0, b.y.c1, c.x, c.y] {
        println!("{coordinate}");
    }
    Ok(())
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(cause) => {
            eprintln!("{cause}");
            ExitCode::from(2)
        }
    }
}
