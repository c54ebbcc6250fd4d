//! The build script of every module's program. It gives the crate its id, in `PROGRAM_ID`: that of the deployment
//! whose manifest `PROOFRAIL_MANIFEST` names, or else the local chain's.

use std::path::{Path, PathBuf};
use std::{env, fs, process};

use serde_json::Value;

fn main() {
    println!("cargo::rerun-if-env-changed=PROOFRAIL_MANIFEST");
    let local = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).with_file_name("local.json");
    let path = env::var_os("PROOFRAIL_MANIFEST").map_or_else(local, PathBuf::from);
    match find_id(&path, env!("CARGO_PKG_NAME")) {
        Ok(id) => println!("cargo::rerun-if-changed={}\ncargo::rustc-env=PROGRAM_ID={id}", path.display()),
        Err(cause) => {
            eprintln!("PROOFRAIL_MANIFEST: {path:?} {cause}");
            process::exit(1);
        }
    }
}

fn find_id(path: &Path, module: &str) -> Result<String, String> {
    // Cargo runs this in the module's folder, and does not say where it was started itself.
    if path.is_relative() {
        return Err("is not an absolute path; in .cargo/config.toml, give it `relative = true`".into());
    }
    let text = fs::read_to_string(path).map_err(|error| format!("cannot be read: {error}"))?;
    let manifest: Value =
        serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|error| format!("is not JSON: {error}"))?;
    if manifest["family"] != "solana" {
        return Err("is not the manifest of a Solana deployment".into());
    }
    let id = manifest["contracts"][module].as_str().ok_or(format!("has no {module} module; deploy it first"))?;
    match bs58::decode(id).into_vec() {
        Ok(bytes) if bytes.len() == 32 => Ok(id.into()),
        _ => Err(format!("gives the {module} module {id:?}, which is not a Solana address")),
    }
}
