use anchor_lang::prelude::*;
use anchor_lang::system_program;
use anchor_spl::token::spl_token::native_mint;
use anchor_spl::token_interface::{self, CloseAccount, Mint, TokenAccount, TokenInterface};
use proofrail_common::emitter;

use crate::errors::VaultError;
use crate::events::Withdrawn;
use crate::state::{spend, Session, Vault, WITHDRAW};
use crate::tokens::{pay_out, signed_by};

#[event_cpi]
#[derive(Accounts)]
pub struct WithdrawNative<'info> {
    /// Lends the scratch account's rent for the length of the instruction.
    #[account(mut)]
    pub payer: Signer<'info>,
    pub actor: Signer<'info>,
    #[account(mut)]
    pub session: Option<Box<Account<'info, Session>>>,
    #[account(mut, has_one = token, has_one = tokens)]
    pub vault: Box<Account<'info, Vault>>,
    #[account(address = native_mint::ID @ VaultError::UnknownToken)]
    pub token: Box<InterfaceAccount<'info, Mint>>,
    #[account(mut)]
    pub tokens: Box<InterfaceAccount<'info, TokenAccount>>,
    /// SOL is unwrapped by closing the account that holds it.
    #[account(
        init,
        payer = payer,
        token::mint = token,
        token::authority = vault,
        token::token_program = token_program,
        seeds = [b"unwrap", vault.key().as_ref()],
        bump,
    )]
    pub scratch: Box<InterfaceAccount<'info, TokenAccount>>,
    /// CHECK: it only receives lamports.
    #[account(mut, constraint = ![vault.key(), tokens.key(), scratch.key()].contains(to.key) @ VaultError::InvalidRecipient)]
    pub to: UncheckedAccount<'info>,
    pub token_program: Interface<'info, TokenInterface>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<WithdrawNative>, amount: u64) -> Result<()> {
    let WithdrawNative { payer, actor, session, vault, token, tokens, scratch, to, token_program, .. } =
        &mut *ctx.accounts;
    spend(vault, actor, session, WITHDRAW, amount, to.key)?;

    pay_out(vault, tokens, scratch, token, token_program, amount)?;
    // The payer gets the rent and the amount, and passes the amount on.
    let close = CloseAccount {
        account: scratch.to_account_info(),
        destination: payer.to_account_info(),
        authority: vault.to_account_info(),
    };
    signed_by(vault, |seeds| {
        token_interface::close_account(CpiContext::new_with_signer(token_program.key(), close, seeds))
    })?;
    let onward = system_program::Transfer { from: payer.to_account_info(), to: to.to_account_info() };
    system_program::transfer(CpiContext::new(system_program::ID, onward), amount)?;

    let event = Withdrawn { owner: vault.owner, token: vault.token, amount, to: to.key(), actor: actor.key() };
    emitter!(ctx.accounts).emit(&event)
}
