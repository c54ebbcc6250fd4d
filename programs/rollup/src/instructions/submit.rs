use anchor_lang::prelude::*;
use proofrail_common::{emitter, now};
use proofrail_groth16::{key_size, verify, Groth16Error};
use verifier::state::Uint256;

use crate::books::Books;
use crate::errors::RollupError;
use crate::events::BatchApplied;
use crate::operation::{Operation, DEPOSIT, EXIT, OPEN, REKEY, TRANSFER, WITHDRAW};
use crate::state::{Entry, Instance, KEY_START};
use crate::stored_member::StoredMember;

#[event_cpi]
#[derive(Accounts)]
pub struct Submit<'info> {
    #[account(mut)]
    pub rollup: Box<Account<'info, Instance>>,
}

pub fn handle(
    ctx: Context<Submit>,
    sequence: u32,
    root: Uint256,
    operations: Vec<Operation>,
    proof: &[Uint256; 8],
) -> Result<()> {
    let info = ctx.accounts.rollup.to_account_info();
    let rollup: &mut Instance = &mut ctx.accounts.rollup;
    rollup.check_running()?;
    let mut books = Books::within(rollup, &info)?;
    require!(sequence == rollup.sequence + 1, RollupError::OutOfOrder);
    require!((1..=rollup.batch_size.into()).contains(&operations.len()), RollupError::InvalidBatch);

    let mut inputs = Vec::with_capacity(2 + operations.len());
    inputs.extend([rollup.root.bytes, root.bytes]);
    let time = now()?;
    for operation in &operations {
        inputs.push(apply(rollup, &mut books, ctx.remaining_accounts, operation, time)?);
    }
    check(&rollup.folded_key, proof, &inputs)?;
    for operation in &operations {
        books.follow(operation)?;
    }
    drop(books);

    rollup.advance(root)?;
    let event = BatchApplied { rollup_id: rollup.rollup_id, sequence, root, operations };
    emitter!(ctx.accounts).emit(&event)
}

/// Does the chain's part of an operation, and gives its public input.
fn apply(
    rollup: &mut Instance,
    books: &mut Books,
    members: &[AccountInfo],
    it: &Operation,
    now: u64,
) -> Result<[u8; 32]> {
    let mut input = it.public_input();
    match it.kind {
        OPEN | DEPOSIT | EXIT | REKEY => {
            let mut member =
                StoredMember::find(members, &rollup.rollup_id, it.account).ok_or(RollupError::QueueMismatch)?;
            let Entry { kind, amount, queued_at, .. } = member.take(rollup.queue_head)?;
            let is_it = it.kind == kind && it.to == 0 && it.fee == 0;
            require!(is_it && (kind == EXIT || it.amount == amount), RollupError::QueueMismatch);
            rollup.queue_head += 1;
            books.serve(kind, queued_at, now);
            match kind {
                OPEN | REKEY => input[KEY_START..].copy_from_slice(&member.key()[KEY_START..]),
                DEPOSIT => rollup.pooled += amount,
                _ => {
                    rollup.draw(it.amount)?;
                    member.credit(it.amount);
                }
            }
        }
        TRANSFER | WITHDRAW => {
            rollup.draw(it.fee)?;
            rollup.fees += it.fee;
            if it.kind == WITHDRAW {
                let mut member =
                    StoredMember::find(members, &rollup.rollup_id, it.to).ok_or(RollupError::UnknownAccount)?;
                rollup.draw(it.amount)?;
                member.credit(it.amount);
            }
        }
        _ => return err!(RollupError::InvalidBatch),
    }
    Ok(input)
}

/// Padding is zero and adds nothing to the equation, so the key is cut short instead.
/// Not inlined: the pairing's input would take the handler's frame past 4,096 bytes.
#[inline(never)]
fn check(key: &[u8], proof: &[Uint256; 8], inputs: &[[u8; 32]]) -> Result<()> {
    verify(&key[..key_size(inputs.len())], &Uint256::proof_bytes(proof), inputs).map_err(|error| match error {
        Groth16Error::InputOutOfField => RollupError::InputOutOfField.into(),
        _ => RollupError::InvalidProof.into(),
    })
}
