use anchor_lang::prelude::*;
use anchor_spl::token_interface::{Mint, TokenAccount, TokenInterface};
use credential::extension::Extension;
use proofrail_common::emitter;
use proofrail_common::tokens::Transfer;
use verifier::state::Uint256;

use crate::errors::OrderbookError;
use crate::escrow::pay;
use crate::events::Filled;
use crate::proof::check;
use crate::state::{bond_of, Config, Details, Nullifier, Order, Reservation, FILLED, FORMAT};

#[event_cpi]
#[derive(Accounts)]
#[instruction(nullifier: Uint256)]
pub struct Fill<'info> {
    /// Anyone. Pays the nullifier's rent.
    #[account(mut)]
    pub payer: Signer<'info>,
    pub config: Box<Account<'info, Config>>,
    #[account(mut)]
    pub reservation: Box<Account<'info, Reservation>>,
    #[account(
        mut,
        has_one = token,
        has_one = escrow,
        constraint = order.order_id == reservation.order_id @ OrderbookError::UnknownOrder,
    )]
    pub order: Box<Account<'info, Order>>,
    #[account(
        init_if_needed,
        payer = payer,
        space = 8 + Nullifier::INIT_SPACE,
        seeds = [b"nullifier", nullifier.bytes.as_ref()],
        bump,
    )]
    pub used: Account<'info, Nullifier>,
    pub token: Box<InterfaceAccount<'info, Mint>>,
    #[account(mut)]
    pub escrow: Box<InterfaceAccount<'info, TokenAccount>>,
    /// The buyer's; see `escrow::pay`.
    #[account(mut)]
    pub destination: Box<InterfaceAccount<'info, TokenAccount>>,
    pub token_program: Interface<'info, TokenInterface>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<Fill>, nullifier: Uint256, proof: &[Uint256; 8]) -> Result<()> {
    let Fill { payer, config, reservation, order, used, token, escrow, destination, token_program, .. } =
        &mut *ctx.accounts;
    reservation.check_live()?;
    require!(used.format == 0, OrderbookError::PaymentUsed);
    let claim = reservation.claim(Details::read(&reservation.to_account_info()).as_ref(), order);
    check(&config.key, &order.folded, proof, nullifier.bytes, claim)?;

    used.format = FORMAT;
    reservation.end_paid(order, FILLED);
    let owed = reservation.amount + bond_of(reservation, order);
    let Reservation { reservation_id, order_id, buyer, amount, destination: associated, .. } = ***reservation;
    pay(Transfer { from: escrow, to: destination, token, token_program }, order, payer, (&buyer, || associated), owed)?;
    emitter!(ctx.accounts).emit(&Filled { reservation_id, order_id, buyer, amount, nullifier })
}
