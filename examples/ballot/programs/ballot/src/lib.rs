//! An anonymous ballot. The organiser adds voters, and each voter votes once, without showing which voter they are.
//! contracts/Ballot.sol has the same rules under the same names.

use anchor_lang::prelude::*;
use anchor_lang::solana_program::bpf_loader_upgradeable;
use proofrail_common::{emitter, is_upgrade_authority, word, FIELD_ORDER};
use solana_keccak_hasher::hashv;

mod state;
mod tree;

use state::*;

// `proofrail build` notes where this id stands in the binary, so that each deployment can write its own there.
declare_id!(Pubkey::from_str_const(env!("PROGRAM_ID")));

#[program]
pub mod ballot {
    use super::*;

    /// Once, by the program's upgrade authority, who becomes the organiser.
    /// `cluster_tag` is the genesis hash, which a program cannot read for itself.
    pub fn initialize(ctx: Context<Initialize>, key_id: [u8; 32], cluster_tag: [u8; 32], choices: u8) -> Result<()> {
        require!(choices > 0, BallotError::InvalidChoice);
        let key = read_key(&ctx.accounts.stored_key, &key_id)?;
        require!(proofrail_groth16::check_key(&key).is_ok(), BallotError::UnknownKey);

        let scope = hashv(&[b"ballot/scope/v1", &cluster_tag, crate::ID.as_ref()]).to_bytes();
        let ballot = &mut ctx.accounts.ballot;
        ballot.format = FORMAT;
        ballot.organiser = ctx.accounts.deployer.key();
        ballot.key_id = key_id;
        // 248 bits are always below the field order.
        ballot.scope.bytes = word(&[&scope[..31]]);
        ballot.choices = choices;
        ballot.root.bytes = tree::empty_root()?;
        Ok(())
    }

    /// Makes a choice's tally, so that it can be read before its first vote.
    pub fn initialize_tally(ctx: Context<InitializeTally>, choice: u8) -> Result<()> {
        require!(choice < ctx.accounts.ballot.choices, BallotError::InvalidChoice);
        ctx.accounts.tally.format = FORMAT;
        Ok(())
    }

    /// Lets whoever knows the secret behind `commitment` vote. Adding it twice gives them no second vote.
    pub fn add_voter(ctx: Context<AddVoter>, commitment: Uint256) -> Result<()> {
        let ballot = &mut ctx.accounts.ballot;
        let index = ballot.size;
        require!(commitment.bytes != [0; 32] && commitment.bytes < FIELD_ORDER, BallotError::InvalidCommitment);
        require!(index < 1 << tree::DEPTH, BallotError::BallotFull);

        let root = Uint256 { bytes: tree::append(&mut ballot.left_nodes, index, commitment.bytes)? };
        ballot.root = root;
        ballot.size += 1;
        ballot.to_account_info().try_borrow_mut_data()?[Ballot::space(index)..].copy_from_slice(&root.bytes);
        emitter!(ctx.accounts).emit(&VoterAdded { commitment, index, root })
    }

    /// Anyone may send it: the proof is the authority, and it holds only for this ballot and this choice.
    /// `root` is any that the tree has had, so a proof stays good while other voters are added.
    pub fn vote(ctx: Context<Vote>, proof: [u8; 256], nullifier: Uint256, choice: u8, root: Uint256) -> Result<()> {
        let Vote { ballot, stored_key, receipt, tally, .. } = ctx.accounts;
        require!(choice < ballot.choices, BallotError::InvalidChoice);
        require!(has_had_root(&ballot.to_account_info(), &root)?, BallotError::UnknownRoot);
        require!(nullifier.bytes < FIELD_ORDER, BallotError::InvalidNullifier);
        require!(!receipt.counted, BallotError::AlreadyVoted);

        // In the order of the circuit's public signals.
        let inputs = [nullifier.bytes, root.bytes, ballot.scope.bytes, word(&[&[choice]])];
        let key = read_key(stored_key, &ballot.key_id)?;
        require!(proofrail_groth16::verify(&key, &proof, &inputs).is_ok(), BallotError::InvalidProof);

        receipt.set_inner(Receipt { format: FORMAT, counted: true });
        tally.format = FORMAT;
        tally.votes += 1;
        emitter!(ctx.accounts).emit(&Voted { nullifier, choice })
    }
}

#[derive(Accounts)]
pub struct Initialize<'info> {
    #[account(mut)]
    pub deployer: Signer<'info>,
    /// CHECK: the loader's record of this program, by its seeds.
    #[account(
        seeds = [crate::ID.as_ref()],
        seeds::program = bpf_loader_upgradeable::ID,
        bump,
        constraint = is_upgrade_authority(&program_data.try_borrow_data()?, deployer.key) @ BallotError::NotUpgradeAuthority,
    )]
    pub program_data: UncheckedAccount<'info>,
    #[account(init, payer = deployer, space = Ballot::space(0), seeds = [b"ballot"], bump)]
    pub ballot: Box<Account<'info, Ballot>>,
    /// CHECK: `read_key` checks its content.
    pub stored_key: UncheckedAccount<'info>,
    pub system_program: Program<'info, System>,
}

#[derive(Accounts)]
#[instruction(choice: u8)]
pub struct InitializeTally<'info> {
    #[account(mut, constraint = organiser.key() == ballot.organiser @ BallotError::NotOrganiser)]
    pub organiser: Signer<'info>,
    #[account(seeds = [b"ballot"], bump)]
    pub ballot: Box<Account<'info, Ballot>>,
    #[account(init, payer = organiser, space = 8 + Tally::INIT_SPACE, seeds = [b"tally", choice.to_le_bytes().as_ref()], bump)]
    pub tally: Account<'info, Tally>,
    pub system_program: Program<'info, System>,
}

#[event_cpi]
#[derive(Accounts)]
pub struct AddVoter<'info> {
    /// Pays the rent of one more root.
    #[account(mut, constraint = organiser.key() == ballot.organiser @ BallotError::NotOrganiser)]
    pub organiser: Signer<'info>,
    #[account(
        mut,
        seeds = [b"ballot"],
        bump,
        realloc = Ballot::space(ballot.size + 1),
        realloc::payer = organiser,
        realloc::zero = false,
    )]
    pub ballot: Box<Account<'info, Ballot>>,
    pub system_program: Program<'info, System>,
}

#[event_cpi]
#[derive(Accounts)]
#[instruction(proof: [u8; 256], nullifier: Uint256, choice: u8)]
pub struct Vote<'info> {
    /// Only pays the receipt's rent. It says nothing of who voted.
    #[account(mut)]
    pub payer: Signer<'info>,
    #[account(seeds = [b"ballot"], bump)]
    pub ballot: Box<Account<'info, Ballot>>,
    /// CHECK: `read_key` checks its content.
    pub stored_key: UncheckedAccount<'info>,
    // Not `init`, so that a second vote is refused as `AlreadyVoted`. Either takes an address that was funded first.
    #[account(init_if_needed, payer = payer, space = 8 + Receipt::INIT_SPACE, seeds = [b"receipt", nullifier.bytes.as_ref()], bump)]
    pub receipt: Account<'info, Receipt>,
    // If needed, so that a choice with no tally is refused as `InvalidChoice`.
    #[account(init_if_needed, payer = payer, space = 8 + Tally::INIT_SPACE, seeds = [b"tally", choice.to_le_bytes().as_ref()], bump)]
    pub tally: Account<'info, Tally>,
    pub system_program: Program<'info, System>,
}

#[event]
pub struct VoterAdded {
    pub commitment: Uint256,
    pub index: u32,
    pub root: Uint256,
}

#[event]
pub struct Voted {
    pub nullifier: Uint256,
    pub choice: u8,
}

#[error_code]
pub enum BallotError {
    #[msg("Only the program's upgrade authority initialises the ballot")]
    NotUpgradeAuthority,
    #[msg("The account does not hold the ballot's key, as the verifier registered it")]
    UnknownKey,
    #[msg("Only the organiser may do this")]
    NotOrganiser,
    #[msg("A commitment is above zero and below the field order")]
    InvalidCommitment,
    #[msg("The ballot has room for no more voters")]
    BallotFull,
    #[msg("The ballot has no such choice")]
    InvalidChoice,
    #[msg("The voters' tree has never had this root")]
    UnknownRoot,
    #[msg("The nullifier is at or above the field order")]
    InvalidNullifier,
    #[msg("This voter has already voted")]
    AlreadyVoted,
    #[msg("The proof does not hold for this ballot, nullifier, choice and root")]
    InvalidProof,
}
