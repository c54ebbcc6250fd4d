use anchor_lang::prelude::*;
use anchor_spl::token_interface::{Mint, TokenAccount, TokenInterface};
use credential::extension::{Extension, EXTENDED};
use credential::state::{Pass, PassAccounts};
use proofrail_common::tokens::{associated_address, can_receive, Transfer};
use proofrail_common::{emitter, now, word};
use solana_keccak_hasher::hashv;
use verifier::state::existing_or;

use crate::errors::OrderbookError;
use crate::escrow::pull;
use crate::events::{Referenced, Reserved};
use crate::state::{Config, Counter, Details, Order, Reservation, FORMAT, LIVE};
use crate::terms::fiat_rounded_up;

#[event_cpi]
#[derive(Accounts)]
#[instruction(reservation_id: [u8; 15])]
pub struct Reserve<'info> {
    /// Pays the bond and the rent.
    #[account(mut)]
    pub payer: Signer<'info>,
    pub config: Box<Account<'info, Config>>,
    #[account(mut, has_one = token, has_one = escrow)]
    pub order: Box<Account<'info, Order>>,
    #[account(
        init_if_needed,
        payer = payer,
        space = existing_or(reservation, Details::END),
        seeds = [b"reservation", reservation_id.as_ref()],
        bump,
    )]
    pub reservation: Box<Account<'info, Reservation>>,
    pub token: Box<InterfaceAccount<'info, Mint>>,
    #[account(mut)]
    pub escrow: Box<InterfaceAccount<'info, TokenAccount>>,
    /// The token program checks its mint, and that the payer may spend from it.
    #[account(mut)]
    pub source: Box<InterfaceAccount<'info, TokenAccount>>,
    pub token_program: Interface<'info, TokenInterface>,
    pub system_program: Program<'info, System>,
    #[account(init_if_needed, payer = payer, space = 8 + Counter::INIT_SPACE, seeds = [b"counter"], bump)]
    pub counter: Box<Account<'info, Counter>>,
    /// CHECK: the buyer's, for an order that names a request. `Pass::load` checks its owner, type, request and account.
    pub pass: Option<UncheckedAccount<'info>>,
    /// CHECK: by `Pass::load`.
    pub issuer_record: Option<UncheckedAccount<'info>>,
    /// CHECK: by `Pass::load`.
    pub revocation: Option<UncheckedAccount<'info>>,
}

pub fn handle(
    ctx: Context<Reserve>,
    reservation_id: [u8; 15],
    amount: u64,
    buyer: Pubkey,
    nonce: [u8; 32],
) -> Result<()> {
    let Reserve {
        payer,
        config,
        order,
        reservation,
        counter,
        token,
        escrow,
        source,
        token_program,
        pass,
        issuer_record,
        revocation,
        ..
    } = &mut *ctx.accounts;
    let (order_id, now) = (order.order_id, now()?);
    order.check_open()?;
    let deployment = hashv(&[b"proofrail/reference/v1", &config.cluster_tag, crate::ID.as_ref()]).to_bytes();
    let own =
        hashv(&[&order_id, payer.key.as_ref(), buyer.as_ref(), &word(&[&amount.to_be_bytes()]), &nonce]).to_bytes();
    require!(reservation_id[..5] == deployment[..5] && reservation_id[5..] == own[..10], OrderbookError::IdMismatch);
    require!(reservation.format == 0, OrderbookError::ReservationExists);
    require!(can_receive(&buyer, &crate::ID, &order.token) && buyer != order.escrow, OrderbookError::InvalidRecipient);
    require!(order.expires_at == 0 || now < order.expires_at, OrderbookError::OrderExpired);
    require!(amount > 0, OrderbookError::ZeroAmount);
    require!(amount <= order.available(), OrderbookError::InsufficientLiquidity);
    require!(amount >= order.min_fill || amount == order.available(), OrderbookError::BelowMinFill);
    if order.request_id != [0; 32] {
        // Or anyone could trade in the name of one who has passed.
        require_keys_eq!(payer.key(), buyer, OrderbookError::NotBuyer);
        let (Some(pass), Some(issuer_record), Some(revocation)) = (pass, issuer_record, revocation) else {
            return err!(OrderbookError::NotPassed);
        };
        let accounts = PassAccounts { pass, issuer_record, revocation };
        require!(Pass::load(&accounts, &order.request_id, &buyer).is_ok(), OrderbookError::NotPassed);
    }

    let fiat_amount = fiat_rounded_up(amount, order.rate, order.decimals)?;
    let pay_by = now + u64::from(order.payment_window);
    order.reserved += amount;
    reservation.set_inner(Reservation {
        format: EXTENDED,
        buyer,
        reservation_id,
        state: LIVE,
        fiat_amount,
        pay_by,
        order_id,
        amount,
        destination: associated_address(&buyer, token),
    });
    counter.format = FORMAT;
    counter.reservations += 1;
    // A buyer has no say in either part, so no reference names two reservations, here or on another deployment.
    let mut code = [0; 8];
    code[..4].copy_from_slice(&deployment[..4]);
    code[4..].copy_from_slice(&counter.reservations.to_be_bytes());
    let bond = order.bond_rounded_up(amount);
    Details { code, bond }.write(&reservation.to_account_info(), payer)?;
    pull(Transfer { from: source, to: escrow, token, token_program }, payer, bond)?;
    let event = Reserved { reservation_id, order_id, buyer, seller: order.seller, amount, fiat_amount, pay_by };
    emitter!(ctx.accounts).emit(&event)?;
    emitter!(ctx.accounts).emit(&Referenced { reservation_id, order_id, code, bond })
}
