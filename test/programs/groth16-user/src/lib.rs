//! Someone else's program, which hands the Groth16 crate whatever it is given.
//! Its accounts hold a key, proofs and inputs. Its one byte of data picks the function.

use proofrail_groth16::{fold_inputs, folded_key, key_size, verify, verify_batch};
use solana_account_info::AccountInfo;
use solana_program_entrypoint::{entrypoint, ProgramResult};
use solana_program_error::ProgramError;
use solana_pubkey::Pubkey;

entrypoint!(process);

fn process(_program: &Pubkey, accounts: &[AccountInfo], data: &[u8]) -> ProgramResult {
    let (key, proofs, inputs) = (accounts[0].data.borrow(), accounts[1].data.borrow(), accounts[2].data.borrow());
    let (proofs, inputs) = (proofs.as_chunks().0, inputs.as_chunks().0);
    let outcome = match data[0] {
        0 => verify(&key, &proofs[0], inputs),
        1 => verify_batch(&key, proofs, inputs).map(drop),
        2 => fold_inputs(&key, &[(0, inputs[0])]).map(drop),
        _ => folded_key::<{ key_size(1) }>(&key, &[0; 64], &[0, 1][..inputs.len()]).map(drop),
    };
    outcome.map_err(|error| ProgramError::Custom(error as u32))
}
