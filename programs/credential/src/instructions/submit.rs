use anchor_lang::prelude::*;
use proofrail_common::emitter;
use verifier::state::existing_or;

use crate::check::{Answer, Binding, Checked, Evidence};
use crate::errors::CredentialError;
use crate::events::Passed;
use crate::extension::{Extension, EXTENDED};
use crate::state::{Basis, Nullifier, NullifierUse, Pass, Request, FORMAT};

#[event_cpi]
#[derive(Accounts)]
#[instruction(answer: Answer)]
pub struct Submit<'info> {
    /// Anyone. Pays the rent.
    #[account(mut)]
    pub payer: Signer<'info>,
    /// It signs, or a stranger could put their own claims on it.
    pub account: Signer<'info>,
    /// CHECK: by `Evidence::check`.
    pub config: UncheckedAccount<'info>,
    pub request: Box<Account<'info, Request>>,
    /// CHECK: by `Evidence::check`.
    pub issuer_record: UncheckedAccount<'info>,
    /// CHECK: by `Evidence::check`.
    pub revocation: UncheckedAccount<'info>,
    #[account(
        init_if_needed,
        payer = payer,
        space = existing_or(pass, Basis::END),
        seeds = [b"pass", request.request_id.as_ref(), account.key().as_ref()],
        bump,
    )]
    pub pass: Box<Account<'info, Pass>>,
    /// There if, and only if, the nullifier is not zero.
    #[account(
        init_if_needed,
        payer = payer,
        space = existing_or(used, NullifierUse::END),
        seeds = [b"nullifier", request.terms.circuit_key_id.as_ref(), answer.nullifier.bytes.as_ref()],
        bump,
    )]
    pub used: Option<Account<'info, Nullifier>>,
    pub system_program: Program<'info, System>,
}

pub fn handle(ctx: Context<Submit>, answer: Answer) -> Result<()> {
    let Submit { payer, account, config, request, issuer_record, revocation, pass, used, .. } = &mut *ctx.accounts;
    let (account, request_id) = (account.key(), request.request_id);
    require!(used.is_some() == (answer.nullifier.bytes != [0; 32]), CredentialError::InvalidProof);
    if let Some(used) = used {
        use_nullifier(used, pass, payer)?;
    }
    require!(answer.proved_at > pass.proved_at, CredentialError::ProofReplayed);
    let binding = Binding { program: &crate::ID, account: &account, request_id: &request_id, action: &[0; 32] };
    let evidence = Evidence { config, request: &request.to_account_info(), issuer_record, revocation };
    let Checked { issuer, expires_at, basis } = evidence.check(&binding, &answer)?;

    let Answer { proved_at, nullifier, disclosed, .. } = answer;
    let claims = disclosed.clone();
    basis.write(&pass.to_account_info(), payer)?;
    pass.set_inner(Pass { format: EXTENDED, account, request_id, issuer, proved_at, expires_at, disclosed: claims });
    emitter!(ctx.accounts).emit(&Passed { request_id, account, issuer, proved_at, nullifier, disclosed })
}

/// Fails unless the nullifier is new, or renews the pass that it gave.
fn use_nullifier<'info>(
    used: &mut Account<'info, Nullifier>,
    pass: &Account<'info, Pass>,
    payer: &AccountInfo<'info>,
) -> Result<()> {
    let account = used.to_account_info();
    if used.format == EXTENDED {
        let given = NullifierUse::read(&account).map(|it| it.pass);
        require!(given == Some(pass.key()), CredentialError::NullifierUsed);
        return Ok(());
    }
    if used.format == FORMAT {
        // Format 1 did not record whose a nullifier is. Each pass of that format may take over one.
        require!(pass.format == FORMAT, CredentialError::NullifierUsed);
    }
    used.format = EXTENDED;
    NullifierUse { pass: pass.key() }.write(&account, payer)
}
