//! The three ways in which a reservation ends without a proof, and the claim of what they could not pay.

use anchor_lang::prelude::*;
use anchor_spl::token_interface::{Mint, TokenAccount, TokenInterface};
use proofrail_common::tokens::{associated_address, Transfer};
use proofrail_common::{emitter, now};

use crate::errors::OrderbookError;
use crate::escrow::{can_be_paid, pay};
use crate::events::{Claimed, GivenUp, Lapsed, Released, Withheld};
use crate::state::{bond_of, Order, Reservation, GIVEN_UP, GRACE, LAPSED, RELEASED};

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
    /// The seller's for a lapse, the signer's for a claim, and otherwise the buyer's; see `escrow::pay`.
    #[account(mut)]
    pub destination: Box<InterfaceAccount<'info, TokenAccount>>,
    pub token_program: Interface<'info, TokenInterface>,
}

impl<'info> End<'info> {
    fn pay(&self, to: &InterfaceAccount<'info, TokenAccount>, recipient: &Pubkey, amount: u64) -> Result<()> {
        let Self { signer, order, token, escrow, token_program, .. } = self;
        let transfer = Transfer { from: escrow, to, token, token_program };
        pay(transfer, order, signer, (recipient, || associated_address(recipient, token)), amount)
    }

    /// For paying a party that need not be the signer, and whose account must not be able to stop the signer.
    /// Gives false if that party's associated account cannot take it.
    fn try_pay(&self, to: &InterfaceAccount<'info, TokenAccount>, recipient: &Pubkey, amount: u64) -> Result<bool> {
        if !can_be_paid(to, recipient)? && to.key() == associated_address(recipient, &self.token) {
            return Ok(amount == 0);
        }
        self.pay(to, recipient, amount).map(|()| true)
    }

    /// The same, to the associated account that follows the others. Its owner may have closed it, and the signer
    /// need not pay to make it again.
    fn try_pay_extra(&self, extra: &'info [AccountInfo<'info>], recipient: &Pubkey, amount: u64) -> Result<bool> {
        let account = extra.first().ok_or(OrderbookError::InvalidRecipient)?;
        require_keys_eq!(account.key(), associated_address(recipient, &self.token), OrderbookError::InvalidRecipient);
        InterfaceAccount::try_from(account).map_or(Ok(false), |to| self.try_pay(&to, recipient, amount))
    }

    /// Leaves the payout for `claim`.
    fn withhold(&mut self, account: Pubkey) -> Withheld {
        self.reservation.destination = Pubkey::default();
        Withheld { reservation_id: self.reservation.reservation_id, order_id: self.order.order_id, account }
    }
}

pub fn release(ctx: Context<End>) -> Result<()> {
    let Reservation { reservation_id, order_id, buyer, amount, .. } = **ctx.accounts.reservation;
    let End { signer, reservation, order, .. } = &mut *ctx.accounts;
    reservation.check_live()?;
    require_keys_eq!(signer.key(), order.seller, OrderbookError::NotSeller);

    reservation.end_paid(order, RELEASED);
    let owed = amount + bond_of(reservation, order);
    emitter!(ctx.accounts).emit(&Released { reservation_id, order_id, buyer, amount })?;
    if !ctx.accounts.try_pay(&ctx.accounts.destination, &buyer, owed)? {
        let event = ctx.accounts.withhold(buyer);
        emitter!(ctx.accounts).emit(&event)?;
    }
    Ok(())
}

pub fn give_up<'info>(ctx: Context<'info, End<'info>>) -> Result<()> {
    let Reservation { reservation_id, order_id, buyer, amount, .. } = **ctx.accounts.reservation;
    let End { signer, reservation, order, .. } = &mut *ctx.accounts;
    reservation.check_live()?;
    require_keys_eq!(signer.key(), buyer, OrderbookError::NotBuyer);

    let refund = reservation.refund_rounded_down(order, bond_of(reservation, order), now()?);
    let (seller, returned) = (order.seller, reservation.end_unpaid(order, GIVEN_UP));
    ctx.accounts.pay(&ctx.accounts.destination, &buyer, refund)?;
    emitter!(ctx.accounts).emit(&GivenUp { reservation_id, order_id, buyer, amount })?;
    if returned > 0 && !ctx.accounts.try_pay_extra(ctx.remaining_accounts, &seller, returned)? {
        let event = ctx.accounts.withhold(seller);
        emitter!(ctx.accounts).emit(&event)?;
    }
    Ok(())
}

pub fn lapse<'info>(ctx: Context<'info, End<'info>>) -> Result<()> {
    let Reservation { reservation_id, order_id, buyer, amount, pay_by, .. } = **ctx.accounts.reservation;
    let End { reservation, order, .. } = &mut *ctx.accounts;
    reservation.check_live()?;
    require!(now()? >= pay_by + GRACE, OrderbookError::ReservationLive);

    // Only a bond of format 1 can be more than is at stake.
    let refund = reservation.refund_rounded_down(order, bond_of(reservation, order), pay_by + GRACE);
    let (seller, returned) = (order.seller, reservation.end_unpaid(order, LAPSED));
    emitter!(ctx.accounts).emit(&Lapsed { reservation_id, order_id, buyer, amount })?;
    if refund > 0 {
        ctx.accounts.try_pay_extra(ctx.remaining_accounts, &buyer, refund)?;
    }
    if !ctx.accounts.try_pay(&ctx.accounts.destination, &seller, returned)? {
        let event = ctx.accounts.withhold(seller);
        emitter!(ctx.accounts).emit(&event)?;
    }
    Ok(())
}

pub fn claim(ctx: Context<End>) -> Result<()> {
    let Reservation { reservation_id, order_id, buyer, amount, state, .. } = **ctx.accounts.reservation;
    let End { signer, reservation, order, token, .. } = &mut *ctx.accounts;
    let (account, owed) = match state {
        RELEASED => (buyer, amount + bond_of(reservation, order)),
        _ => (order.seller, amount),
    };
    require_keys_eq!(reservation.destination, Pubkey::default(), OrderbookError::NothingToClaim);
    require_keys_eq!(signer.key(), account, OrderbookError::NothingToClaim);

    reservation.destination = associated_address(&buyer, token);
    ctx.accounts.pay(&ctx.accounts.destination, &account, owed)?;
    emitter!(ctx.accounts).emit(&Claimed { reservation_id, order_id, account })
}
