//! The three ways in which a reservation ends without a proof.

use anchor_lang::prelude::*;
use anchor_spl::token_interface::{Mint, TokenAccount, TokenInterface};
use proofrail_common::now;
use proofrail_common::tokens::{associated_address, Transfer};

use crate::errors::OrderbookError;
use crate::escrow::pay;
use crate::events::{GivenUp, Lapsed, Released};
use crate::state::{Order, Reservation, GIVEN_UP, GRACE, LAPSED, RELEASED};

#[event_cpi]
#[derive(Accounts)]
pub struct End<'info> {
    pub signer: Signer<'info>,
    #[account(mut)]
    pub reservation: Box<Account<'info, Reservation>>,
    #[account(
        mut,
        has_one = token,
        has_one = escrow,
        constraint = order.order_id == reservation.order_id @ OrderbookError::UnknownOrder,
    )]
    pub order: Box<Account<'info, Order>>,
    pub token: Box<InterfaceAccount<'info, Mint>>,
    #[account(mut)]
    pub escrow: Box<InterfaceAccount<'info, TokenAccount>>,
    /// The buyer's for a release, and otherwise the seller's; see `escrow::pay`.
    #[account(mut)]
    pub destination: Box<InterfaceAccount<'info, TokenAccount>>,
    pub token_program: Interface<'info, TokenInterface>,
}

impl End<'_> {
    fn end(&mut self, state: u8) -> Result<()> {
        let Self { signer, reservation, order, token, escrow, destination, token_program, .. } = self;
        let (recipient, owed) = match state {
            RELEASED => (reservation.buyer, reservation.end_paid(order, state)),
            _ => (order.seller, reservation.end_unpaid(order, state)),
        };
        let transfer = Transfer { from: escrow, to: destination, token, token_program };
        pay(transfer, order, signer, (&recipient, || associated_address(&recipient, token)), owed)
    }
}

pub fn release(ctx: Context<End>) -> Result<()> {
    let Reservation { reservation_id, order_id, buyer, amount, .. } = **ctx.accounts.reservation;
    ctx.accounts.reservation.check_live()?;
    require_keys_eq!(ctx.accounts.signer.key(), ctx.accounts.order.seller, OrderbookError::NotSeller);

    ctx.accounts.end(RELEASED)?;
    emit_cpi!(Released { reservation_id, order_id, buyer, amount });
    Ok(())
}

pub fn give_up(ctx: Context<End>) -> Result<()> {
    let Reservation { reservation_id, order_id, buyer, amount, .. } = **ctx.accounts.reservation;
    ctx.accounts.reservation.check_live()?;
    require_keys_eq!(ctx.accounts.signer.key(), buyer, OrderbookError::NotBuyer);

    ctx.accounts.end(GIVEN_UP)?;
    emit_cpi!(GivenUp { reservation_id, order_id, buyer, amount });
    Ok(())
}

pub fn lapse(ctx: Context<End>) -> Result<()> {
    let Reservation { reservation_id, order_id, buyer, amount, pay_by, .. } = **ctx.accounts.reservation;
    ctx.accounts.reservation.check_live()?;
    require!(now()? >= pay_by + GRACE, OrderbookError::ReservationLive);

    ctx.accounts.end(LAPSED)?;
    emit_cpi!(Lapsed { reservation_id, order_id, buyer, amount });
    Ok(())
}
