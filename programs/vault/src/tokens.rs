//! Which tokens a vault takes, and how they leave it.

use anchor_lang::prelude::*;
use anchor_spl::token_interface::spl_token_2022::extension::{
    BaseStateWithExtensions, ExtensionType, StateWithExtensions,
};
use anchor_spl::token_interface::{self, spl_token_2022, Mint, TokenAccount, TokenInterface, TransferChecked};

use crate::errors::VaultError;
use crate::state::Vault;

/// These only describe a token. Every other extension is refused, and so are those yet to be invented.
/// None that affects transfers can be added to a mint later, but for a mint that is closed and made again, which is
/// why a close authority is refused too.
const HARMLESS: [ExtensionType; 8] = [
    ExtensionType::InterestBearingConfig,
    ExtensionType::ScaledUiAmount,
    ExtensionType::MetadataPointer,
    ExtensionType::TokenMetadata,
    ExtensionType::GroupPointer,
    ExtensionType::TokenGroup,
    ExtensionType::GroupMemberPointer,
    ExtensionType::TokenGroupMember,
];

/// A mint that passes delivers exactly the amount sent, so the books can follow the instructions.
pub fn check_mint(mint: &AccountInfo) -> Result<()> {
    let data = mint.try_borrow_data()?;
    let extensions = StateWithExtensions::<spl_token_2022::state::Mint>::unpack(&data)?.get_extension_types();
    let is_harmless = extensions.is_ok_and(|all| all.iter().all(|it| HARMLESS.contains(it)));
    require!(is_harmless, VaultError::UnsupportedToken);
    Ok(())
}

pub fn signed_by<T>(vault: &Vault, call: impl FnOnce(&[&[&[u8]]]) -> T) -> T {
    call(&[&[b"vault", vault.owner.as_ref(), vault.token.as_ref(), &[vault.bump]]])
}

pub fn pay_out<'info>(
    vault: &Account<'info, Vault>,
    from: &InterfaceAccount<'info, TokenAccount>,
    to: &InterfaceAccount<'info, TokenAccount>,
    mint: &InterfaceAccount<'info, Mint>,
    program: &Interface<'info, TokenInterface>,
    amount: u64,
) -> Result<()> {
    require!(!from.is_frozen() && !to.is_frozen(), VaultError::TokenFrozen);
    let accounts = TransferChecked {
        from: from.to_account_info(),
        mint: mint.to_account_info(),
        to: to.to_account_info(),
        authority: vault.to_account_info(),
    };
    signed_by(vault, |seeds| {
        token_interface::transfer_checked(
            CpiContext::new_with_signer(program.key(), accounts, seeds),
            amount,
            mint.decimals,
        )
    })
}
