//! What Anchor's `init_if_needed` does, for accounts whose number is not fixed.

use anchor_lang::prelude::*;
use anchor_lang::solana_program::instruction::Instruction;
use anchor_lang::solana_program::program::invoke_signed;
use anchor_lang::system_program::{self, Allocate, Assign, Transfer};

/// Stores `state` in a new account at the canonical address of `seeds`. Gives false, and changes nothing, if it exists.
#[inline(never)]
pub(crate) fn create_if_absent<'info>(
    payer: &AccountInfo<'info>,
    account: &AccountInfo<'info>,
    seeds: &[&[u8]],
    space: usize,
    state: &impl AccountSerialize,
) -> Result<bool> {
    let (address, bump) = Pubkey::find_program_address(seeds, &crate::ID);
    require_keys_eq!(address, account.key(), ErrorCode::ConstraintSeeds);
    if *account.owner == crate::ID {
        return Ok(false);
    }
    allocate(payer, account, &[seeds, &[&[bump]]].concat(), space)?;
    state.try_serialize(&mut &mut account.try_borrow_mut_data()?[..])?;
    Ok(true)
}

#[inline(never)]
fn allocate<'info>(payer: &AccountInfo<'info>, to: &AccountInfo<'info>, seeds: &[&[u8]], space: usize) -> Result<()> {
    let (system, signer) = (system_program::ID, &[seeds]);
    let (rent, space) = (Rent::get()?.minimum_balance(space), space as u64);
    if to.lamports() == 0 {
        // Written out, since a batch makes sixteen, and Anchor's call takes 1,900 units more for each.
        let mut data = vec![0; 52];
        data[4..12].copy_from_slice(&rent.to_le_bytes());
        data[12..20].copy_from_slice(&space.to_le_bytes());
        data[20..].copy_from_slice(crate::ID.as_ref());
        let accounts = vec![AccountMeta::new(*payer.key, true), AccountMeta::new(*to.key, true)];
        let create_account = Instruction { program_id: system, accounts, data };
        return Ok(invoke_signed(&create_account, &[payer.clone(), to.clone()], signer)?);
    }
    // Anyone can send lamports to the address first, and `create_account` would then refuse it.
    if to.lamports() < rent {
        let accounts = Transfer { from: payer.clone(), to: to.clone() };
        system_program::transfer(CpiContext::new(system, accounts), rent - to.lamports())?;
    }
    let accounts = Allocate { account_to_allocate: to.clone() };
    system_program::allocate(CpiContext::new_with_signer(system, accounts, signer), space)?;
    let accounts = Assign { account_to_assign: to.clone() };
    system_program::assign(CpiContext::new_with_signer(system, accounts, signer), &crate::ID)
}
