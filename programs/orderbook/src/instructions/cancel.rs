use anchor_lang::prelude::*;
use anchor_spl::token_interface::{Mint, TokenAccount, TokenInterface};
use proofrail_common::emitter;
use proofrail_common::tokens::{associated_address, Transfer};

use crate::errors::OrderbookError;
use crate::escrow::pay;
use crate::events::OrderCancelled;
use crate::state::Order;

#[event_cpi]
#[derive(Accounts)]
pub struct Cancel<'info> {
    pub seller: Signer<'info>,
    #[account(mut, has_one = seller @ OrderbookError::NotSeller, has_one = token, has_one = escrow)]
    pub order: Box<Account<'info, Order>>,
    pub token: Box<InterfaceAccount<'info, Mint>>,
    #[account(mut)]
    pub escrow: Box<InterfaceAccount<'info, TokenAccount>>,
    /// Any of the seller's.
    #[account(mut)]
    pub destination: Box<InterfaceAccount<'info, TokenAccount>>,
    pub token_program: Interface<'info, TokenInterface>,
}

pub fn handle(ctx: Context<Cancel>) -> Result<()> {
    let Cancel { seller, order, token, escrow, destination, token_program, .. } = &mut *ctx.accounts;
    order.check_open()?;

    let returned = order.available();
    order.is_cancelled = true;
    let transfer = Transfer { from: escrow, to: destination, token, token_program };
    pay(transfer, order, seller, (seller.key, || associated_address(seller.key, token)), returned)?;
    let event = OrderCancelled { order_id: order.order_id, seller: order.seller, returned };
    emitter!(ctx.accounts).emit(&event)
}
