//! `proofrail-prover [ZKEY]`, as host/provers/native.ts calls it.
//!
//! Standard input has a `.wtns` file and then, if no path was given, a `.zkey` file, each after its length in 8 bytes,
//! little-endian. The caller keeps it open: the prover stops when it closes, so it never outlives its caller.
//! It prints lines of `progress FRACTION`, and then `proof HEX`. It exits with 2 if a file is at fault, and with 1 for
//! any other failure.
use memmap2::Mmap;
use proofrail_prover::native::prove;
use std::error::Error;
use std::fs::File;
use std::io::{stdin, stdout, ErrorKind, Read, Write};
use std::process::{exit, ExitCode};

fn next_file() -> std::io::Result<Vec<u8>> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    stdin().read_exact(&mut length)?;
    let length = u64::from_le_bytes(length);
    if stdin().take(length).read_to_end(&mut bytes)? as u64 != length {
        return Err(ErrorKind::UnexpectedEof.into());
    }
    Ok(bytes)
}

fn run() -> Result<ExitCode, Box<dyn Error>> {
    let witness = next_file()?;
    let zkey: Box<dyn AsRef<[u8]>> = match std::env::args_os().nth(1) {
        // SAFETY: only bytes are read from it. If the file changes meanwhile, the proof fails its check.
        Some(path) => Box::new(File::open(path).and_then(|file| unsafe { Mmap::map(&file) }).map_err(unreadable)?),
        None => Box::new(next_file()?),
    };
    std::thread::spawn(|| {
        let _ = stdin().read(&mut [0]);
        exit(1)
    });
    let mut entropy = [0; 128];
    getrandom::fill(&mut entropy).map_err(|cause| format!("no randomness: {cause}"))?;
    match prove((*zkey).as_ref(), &witness, &entropy, |part| drop(writeln!(stdout(), "progress {part:.3}"))) {
        Ok(proof) => {
            let hex: String = proof.words().iter().map(|byte| format!("{byte:02x}")).collect();
            writeln!(stdout(), "proof {hex}")?;
            Ok(ExitCode::SUCCESS)
        }
        Err(damage) => {
            eprintln!("{damage}");
            Ok(ExitCode::from(2))
        }
    }
}

fn unreadable(cause: std::io::Error) -> String {
    format!("the key's file cannot be read: {cause}")
}

fn main() -> ExitCode {
    // A service manager signals every process. That is for the relayer, which lets this proof finish.
    #[cfg(unix)]
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        // SAFETY: no handler is installed.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
    run().unwrap_or_else(|cause| {
        eprintln!("{cause}");
        ExitCode::FAILURE
    })
}
