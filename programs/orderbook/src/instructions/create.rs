use anchor_lang::prelude::*;
use anchor_spl::token_interface::{Mint, TokenAccount, TokenInterface};
use proofrail_common::emitter;
use proofrail_common::tokens::{is_harmless, Transfer};
use verifier::state::Uint256;

use crate::errors::OrderbookError;
use crate::escrow::pull;
use crate::events::{OrderCreated, OrderRevision};
use crate::proof::fold;
use crate::state::{Config, Order, FORMAT};
use crate::terms::Terms;

const REVISION: u8 = 2;

#[event_cpi]
#[derive(Accounts)]
#[instruction(order_id: [u8; 32])]
pub struct Create<'info> {
    #[account(mut)]
    pub seller: Signer<'info>,
    pub config: Box<Account<'info, Config>>,
    #[account(init_if_needed, payer = seller, space = Order::SPACE, seeds = [b"order", order_id.as_ref()], bump)]
    pub order: Box<Account<'info, Order>>,
    pub token: Box<InterfaceAccount<'info, Mint>>,
    #[account(
        init_if_needed,
        payer = seller,
        token::mint = token,
        token::authority = escrow,
        token::token_program = token_program,
        seeds = [b"escrow", seller.key().as_ref(), token.key().as_ref()],
        bump,
    )]
    pub escrow: Box<InterfaceAccount<'info, TokenAccount>>,
    /// The token program checks its mint, and that the seller may spend from it.
    #[account(mut)]
    pub source: Box<InterfaceAccount<'info, TokenAccount>>,
    pub token_program: Interface<'info, TokenInterface>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<Create>, order_id: [u8; 32], terms: Terms, nonce: [u8; 32]) -> Result<()> {
    let Create { seller, config, order, token, escrow, source, token_program, .. } = &mut *ctx.accounts;
    require_keys_eq!(terms.token, token.key(), OrderbookError::UnknownToken);
    require!(is_harmless(&token.to_account_info())?, OrderbookError::UnsupportedToken);
    terms.check(token.decimals)?;
    require!(order_id == terms.order_id(&config.cluster_tag, seller.key, &nonce), OrderbookError::IdMismatch);
    require!(order.format == 0, OrderbookError::OrderExists);

    let rail = terms.rail();
    order.set_inner(Order {
        format: FORMAT,
        seller: seller.key(),
        order_id,
        is_cancelled: false,
        decimals: token.decimals,
        expires_at: terms.expires_at,
        token: terms.token,
        payment_window: terms.payment_window,
        filled: 0,
        reserved: 0,
        amount: terms.amount,
        min_fill: terms.min_fill,
        rate: terms.rate,
        bond: terms.bond,
        payee: terms.payee,
        rail: Uint256 { bytes: rail },
        folded: fold(&config.key, terms.payee.bytes, rail)?,
        escrow: escrow.key(),
        escrow_bump: ctx.bumps.escrow,
        request_id: terms.request_id,
        method: terms.method.clone(),
    });
    pull(Transfer { from: source, to: escrow, token, token_program }, seller, terms.amount)?;
    let event = OrderCreated { order_id, seller: order.seller, decimals: order.decimals, terms };
    emitter!(ctx.accounts).emit(&event)?;
    emitter!(ctx.accounts).emit(&OrderRevision { order_id, revision: REVISION })
}
