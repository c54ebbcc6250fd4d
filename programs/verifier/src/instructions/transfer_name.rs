use anchor_lang::prelude::*;
use proofrail_common::emitter;

use crate::errors::VerifierError;
use crate::events::NameTransferred;
use crate::state::Name;

#[event_cpi]
#[derive(Accounts)]
#[instruction(name: String)]
pub struct TransferName<'info> {
    pub owner: Signer<'info>,
    /// CHECK: the seeds fix the address. It is read by hand, so that an unclaimed name fails as it does on the EVM.
    #[account(mut, seeds = [b"name", &Name::seed(&name)[..]], bump)]
    pub entry: UncheckedAccount<'info>,
}

pub fn handle(ctx: Context<TransferName>, name: String, new_owner: Pubkey) -> Result<()> {
    let (account, previous_owner) = (&ctx.accounts.entry, ctx.accounts.owner.key());
    let entry = crate::state::load::<Name>(account).filter(|entry| entry.owner == previous_owner);
    let entry = entry.ok_or(VerifierError::NotNameOwner)?;
    require!(new_owner != Pubkey::default(), VerifierError::InvalidOwner);

    Name { owner: new_owner, ..entry }.try_serialize(&mut &mut account.try_borrow_mut_data()?[..])?;
    emitter!(ctx.accounts).emit(&NameTransferred { name, previous_owner, new_owner })
}
