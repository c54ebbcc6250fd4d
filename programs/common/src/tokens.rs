//! Which tokens the programs take, and how they move.

use anchor_lang::prelude::*;
use anchor_spl::associated_token::get_associated_token_address_with_program_id;
use anchor_spl::token_interface::spl_token_2022::extension::{
    BaseStateWithExtensions, ExtensionType, StateWithExtensions,
};
use anchor_spl::token_interface::{self, spl_token_2022, Mint, TokenAccount, TokenInterface, TransferChecked};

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
pub fn is_harmless(mint: &AccountInfo) -> Result<bool> {
    let data = mint.try_borrow_data()?;
    let extensions = StateWithExtensions::<spl_token_2022::state::Mint>::unpack(&data)?.get_extension_types();
    Ok(extensions.is_ok_and(|all| all.iter().all(|it| HARMLESS.contains(it))))
}

/// The addresses refused here could never spend what they were sent.
pub fn can_receive(to: &Pubkey, program: &Pubkey, token: &Pubkey) -> bool {
    ![&Pubkey::default(), program, token].contains(&to)
}

pub fn associated_address(owner: &Pubkey, token: &InterfaceAccount<Mint>) -> Pubkey {
    get_associated_token_address_with_program_id(owner, &token.key(), token.to_account_info().owner)
}

/// The token program checks that both accounts are of the mint, and that the authority may spend.
pub struct Transfer<'a, 'info> {
    pub from: &'a InterfaceAccount<'info, TokenAccount>,
    pub to: &'a InterfaceAccount<'info, TokenAccount>,
    pub token: &'a InterfaceAccount<'info, Mint>,
    pub token_program: &'a Interface<'info, TokenInterface>,
}

impl<'info> Transfer<'_, 'info> {
    pub fn is_frozen(&self) -> bool {
        self.from.is_frozen() || self.to.is_frozen()
    }

    /// `seeds` is empty where `authority` signed the transaction.
    pub fn send(&self, amount: u64, authority: AccountInfo<'info>, seeds: &[&[&[u8]]]) -> Result<()> {
        let accounts = TransferChecked {
            from: self.from.to_account_info(),
            mint: self.token.to_account_info(),
            to: self.to.to_account_info(),
            authority,
        };
        let context = CpiContext::new_with_signer(self.token_program.key(), accounts, seeds);
        token_interface::transfer_checked(context, amount, self.token.decimals)
    }
}
