//! Someone else's program, which embeds the check. It admits one who discloses these four claims.

use anchor_lang::prelude::*;
use credential::check::{Answer, Binding, Evidence};
use credential::disclosed;
use credential::errors::CredentialError;

declare_id!("MMEpbCD2cgikfaAgiUXX1oyBGPwigEsRos38C4JrHY6");

#[program]
pub mod credential_reader {
    use super::*;

    pub fn enter(
        ctx: Context<Enter>,
        request_id: [u8; 32],
        answer: Answer,
        action: [u8; 32],
        integer: i64,
        date: i64,
        text: String,
    ) -> Result<()> {
        let Enter { account, config, request, issuer_record, revocation } = &*ctx.accounts;
        let binding = Binding { program: &ID, account: account.key, request_id: &request_id, action: &action };
        Evidence { config, request, issuer_record, revocation }.check(&binding, &answer)?;
        let claims = &answer.disclosed;
        let is_expected = disclosed::is_text(&claims[0], &text) == Some(true)
            && disclosed::integer(&claims[1]) == Some(integer)
            && disclosed::date(&claims[2]) == Some(date)
            && disclosed::boolean(&claims[3]) == Some(true);
        require!(is_expected, CredentialError::InvalidTerms);
        Ok(())
    }
}

#[derive(Accounts)]
pub struct Enter<'info> {
    pub account: Signer<'info>,
    /// CHECK: by `Evidence::check`.
    pub config: UncheckedAccount<'info>,
    /// CHECK: by `Evidence::check`.
    pub request: UncheckedAccount<'info>,
    /// CHECK: by `Evidence::check`.
    pub issuer_record: UncheckedAccount<'info>,
    /// CHECK: by `Evidence::check`.
    pub revocation: UncheckedAccount<'info>,
}
