use anchor_lang_idl::build::IdlBuilder;
use std::{env, error::Error};

fn main() -> Result<(), Box<dyn Error>> {
    let mut args = env::args().skip(1);
    let folder = args.next().ok_or("usage: print-idl CRATE_FOLDER [CARGO_FLAG...]")?;
    let idl = IdlBuilder::new().program_path(folder.into()).cargo_args(args.collect()).build()?;
    println!("{}", serde_json::to_string_pretty(&idl)?);
    Ok(())
}
