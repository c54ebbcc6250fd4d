//! The accounts with which a program's upgrade authority makes its config, once.

/// Defines `Initialize` for the calling program, with its `Config` at `["config"]`. It takes the error for any other
/// signer, and then the further accounts that the program's handler checks itself.
///
/// Anchor ties a struct of accounts to one program's id and types, so only a macro can share it.
#[macro_export]
// `crate::ID` is meant to be the calling program's.
#[allow(clippy::crate_in_macro_def)]
macro_rules! initialize_accounts {
    ($not_upgrade_authority:expr $(, $(#[$check:meta])* $further:ident)* $(,)?) => {
        #[derive(Accounts)]
        pub struct Initialize<'info> {
            #[account(mut)]
            pub deployer: Signer<'info>,
            /// CHECK: the loader's record of this program, by its seeds.
            #[account(
                seeds = [crate::ID.as_ref()],
                seeds::program = anchor_lang::solana_program::bpf_loader_upgradeable::ID,
                bump,
                constraint = $crate::is_upgrade_authority(&program_data.try_borrow_data()?, deployer.key) @ $not_upgrade_authority,
            )]
            pub program_data: UncheckedAccount<'info>,
            #[account(init, payer = deployer, space = 8 + Config::INIT_SPACE, seeds = [b"config"], bump)]
            pub config: Account<'info, Config>,
            $($(#[$check])* pub $further: UncheckedAccount<'info>,)*
            pub system_program: Program<'info, System>,
        }
    };
}
