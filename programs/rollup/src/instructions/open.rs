use anchor_lang::prelude::*;
use anchor_spl::token_interface::{Mint, TokenAccount, TokenInterface};
use proofrail_common::tokens::is_harmless;
use proofrail_common::{emitter, word};
use proofrail_groth16::{fold_inputs, input_count, input_term, key_size};
use verifier::state::{Uint256, VerificationKey};

use crate::books::{space, Books};
use crate::errors::RollupError;
use crate::events::RollupOpened;
use crate::state::{Config, Instance, INSTANCE_FORMAT};
use crate::terms::Terms;
use crate::tree::empty_root;

#[event_cpi]
#[derive(Accounts)]
#[instruction(rollup_id: [u8; 32])]
pub struct Open<'info> {
    #[account(mut)]
    pub operator: Signer<'info>,
    pub config: Box<Account<'info, Config>>,
    /// One that exists has grown, and must get as far as `RollupExists`.
    #[account(
        init_if_needed,
        payer = operator,
        space = rollup.data_len().max(space(0)),
        seeds = [b"rollup", rollup_id.as_ref()],
        bump,
    )]
    pub rollup: Box<Account<'info, Instance>>,
    pub token: Box<InterfaceAccount<'info, Mint>>,
    #[account(
        init_if_needed,
        payer = operator,
        token::mint = token,
        token::authority = escrow,
        token::token_program = token_program,
        seeds = [b"escrow", rollup_id.as_ref()],
        bump,
    )]
    pub escrow: Box<InterfaceAccount<'info, TokenAccount>>,
    /// CHECK: `VerificationKey::load` checks its owner, type and id.
    pub stored_key: UncheckedAccount<'info>,
    pub token_program: Interface<'info, TokenInterface>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<Open>, rollup_id: [u8; 32], terms: Terms, entry_fee: u64, nonce: [u8; 32]) -> Result<()> {
    let Open { operator, config, rollup, token, escrow, stored_key, .. } = &mut *ctx.accounts;
    require_keys_eq!(terms.token, token.key(), RollupError::UnknownToken);
    require!(is_harmless(&token.to_account_info())?, RollupError::UnsupportedToken);
    let key = VerificationKey::load(stored_key, &terms.key_id).map_err(|_| RollupError::UnknownKey)?.bytes;
    let batch_size = terms.check(input_count(&key).map_err(|_| RollupError::InvalidKey)?)?;
    require!(entry_fee > 0, RollupError::InvalidTerms);
    let own_id = terms.rollup_id(&config.cluster_tag, operator.key, entry_fee, &nonce);
    require!(rollup_id == own_id, RollupError::IdMismatch);
    require!(rollup.format == 0, RollupError::RollupExists);

    let one = word(&[&[1]]);
    let fixed = [(0, word(&[&rollup_id[..31]])), (1, terms.lock.bytes), (2, one)];
    let constant = fold_inputs(&key, &fixed).map_err(|_| RollupError::InvalidKey)?;
    let root = Uint256 { bytes: empty_root(terms.depth)? };
    rollup.set_inner(Instance {
        format: INSTANCE_FORMAT,
        rollup_id,
        root,
        pooled: 0,
        fees: 0,
        sequence: 0,
        held: 0,
        queue_head: 0,
        queue_tail: 0,
        is_frozen: false,
        batch_size,
        depth: terms.depth,
        token: terms.token,
        accounts: 0,
        delay: terms.delay,
        operator: operator.key(),
        min_deposit: terms.min_deposit,
        key_id: terms.key_id,
        lock: terms.lock,
        escrow: escrow.key(),
        escrow_bump: ctx.bumps.escrow,
        sequence_term: input_term(&key, 2, one).map_err(|_| RollupError::InvalidKey)?,
        folded_key: [&key[..key_size(0) - constant.len()], &constant, &key[key_size(fixed.len())..]].concat(),
    });
    Books::of(rollup)?.set_entry_fee(entry_fee);
    let event = RollupOpened { rollup_id, operator: operator.key(), terms, batch_size, root };
    emitter!(ctx.accounts).emit(&event)
}
