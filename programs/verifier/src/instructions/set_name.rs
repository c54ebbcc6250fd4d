use anchor_lang::prelude::*;
use proofrail_common::emitter;

use crate::errors::VerifierError;
use crate::events::NameSet;
use crate::state::{Name, VerificationKey, FORMAT};

#[event_cpi]
#[derive(Accounts)]
#[instruction(name: String)]
pub struct SetName<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub owner: Signer<'info>,
    /// CHECK: `VerificationKey::load` checks its owner, type and id.
    pub stored_key: UncheckedAccount<'info>,
    #[account(
        init_if_needed,
        payer = payer,
        space = 8 + Name::INIT_SPACE,
        seeds = [b"name", &Name::seed(&name)[..]],
        bump,
    )]
    pub entry: Account<'info, Name>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<SetName>, name: String, key_id: [u8; 32]) -> Result<()> {
    let (entry, owner) = (&mut ctx.accounts.entry, ctx.accounts.owner.key());
    require!(is_name(name.as_bytes()), VerifierError::InvalidName);
    VerificationKey::load(&ctx.accounts.stored_key, &key_id)?;
    require!(entry.format == 0 || entry.owner == owner, VerifierError::NotNameOwner);

    let version = entry.version + 1;
    entry.set_inner(Name { format: FORMAT, key_id, owner, version });
    emitter!(ctx.accounts).emit(&NameSet { name, key_id, owner, version })
}

/// Lower-case ASCII only, so that no two names look alike. The first character keeps it safe in a path or a command.
fn is_name(name: &[u8]) -> bool {
    let is_plain = |c: &u8| matches!(c, b'a'..=b'z' | b'0'..=b'9');
    name.len() <= 32 && name.first().is_some_and(is_plain) && name.iter().all(|c| is_plain(c) || b".-_".contains(c))
}
