use anchor_lang::prelude::*;
use proofrail_common::emitter;
use verifier::state::Uint256;

use crate::books::Books;
use crate::errors::RollupError;
use crate::events::Left;
use crate::state::{Instance, Member};
use crate::tree::{leaf, root_above};

#[event_cpi]
#[derive(Accounts)]
pub struct Own<'info> {
    pub owner: Signer<'info>,
    #[account(mut)]
    pub rollup: Box<Account<'info, Instance>>,
    #[account(
        mut,
        has_one = owner @ RollupError::UnknownAccount,
        constraint = member.rollup_id == rollup.rollup_id @ RollupError::UnknownAccount,
    )]
    pub member: Box<Account<'info, Member>>,
}

pub fn handle(ctx: Context<Own>, nonce: u32, balance: u64, siblings: &[Uint256]) -> Result<()> {
    let Own { rollup, member, .. } = &mut *ctx.accounts;
    require!(rollup.is_frozen, RollupError::NotFrozen);
    require!(!member.has_left, RollupError::AlreadyLeft);
    if rollup.is_retired() {
        require!(siblings.len() == usize::from(rollup.depth), RollupError::InvalidMerkleProof);
        let root = root_above(leaf(&member.key.bytes, nonce, balance)?, member.account, siblings)?;
        require!(root == rollup.root.bytes, RollupError::InvalidMerkleProof);
    } else {
        require!(balance == Books::of(rollup)?.balance(member.account)?, RollupError::InvalidMerkleProof);
    }

    member.has_left = true;
    rollup.draw(balance)?;
    member.claimable += balance;
    let event = Left { rollup_id: rollup.rollup_id, owner: member.owner, account: member.account, balance };
    emitter!(ctx.accounts).emit(&event)
}
