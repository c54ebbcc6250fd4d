//! A user's program as Anchor's own guides would have it, with one of each thing that an IDL can say.
//! It can be told to turn on whoever pays for it. test/contracts/Sampler.sol is its twin.

use anchor_lang::prelude::*;
use anchor_lang::system_program::{transfer, Transfer};

declare_id!("Samp1er111111111111111111111111111111111111");

#[program]
pub mod sampler {
    use super::*;

    pub fn set_mood(ctx: Context<SetMood>, stage: u64, mood: Mood) -> Result<()> {
        ctx.accounts.scene.set_inner(Scene { stage, mood });
        Ok(())
    }

    pub fn act(ctx: Context<Act>, stage: u64, nullifier: u64, proof: [u8; 256], note: String) -> Result<()> {
        match ctx.accounts.scene.mood {
            Mood::Calm => {}
            Mood::Failing => return err!(SamplerError::OutOfSorts),
            Mood::Poor => return err!(SamplerError::InsufficientFunds),
            Mood::Greedy { lamports } => {
                let (from, to) = (ctx.accounts.payer.to_account_info(), ctx.accounts.scene.to_account_info());
                transfer(CpiContext::new(System::id(), Transfer { from, to }), lamports)?;
            }
        }
        emit!(Acted { stage, nullifier, proof: proof.to_vec(), note });
        Ok(())
    }

    pub fn put(ctx: Context<Put>, entry: Entry, from: Pubkey) -> Result<()> {
        ctx.accounts.item.set_inner(Item { owner: ctx.accounts.owner.key(), keeper: from, entry });
        Ok(())
    }

    pub fn stamp(ctx: Context<Stamp>) -> Result<()> {
        emit!(Stamped { keeper: ctx.accounts.held.keeper.key(), has_witness: ctx.accounts.witness.is_some() });
        Ok(())
    }

    pub fn chatter(ctx: Context<Chatter>, lines: u16) -> Result<()> {
        for _ in 0..lines {
            msg!("Program data: this line is only a log, and takes room from the events that come after it");
        }
        emit!(Stamped { keeper: *ctx.program_id, has_witness: false });
        Ok(())
    }
}

#[derive(AnchorSerialize, AnchorDeserialize, InitSpace, Clone)]
pub enum Mood {
    Calm,
    Failing,
    Poor,
    Greedy { lamports: u64 },
}

#[derive(AnchorSerialize, AnchorDeserialize, InitSpace, Clone)]
pub struct Entry {
    pub id: u32,
    pub change: i64,
    pub is_open: bool,
    #[max_len(4)]
    pub tags: Vec<u16>,
    pub limit: Option<u128>,
}

#[account]
#[derive(InitSpace)]
pub struct Scene {
    pub stage: u64,
    pub mood: Mood,
}

#[account]
#[derive(InitSpace)]
pub struct Item {
    pub owner: Pubkey,
    pub keeper: Pubkey,
    pub entry: Entry,
}

#[derive(Accounts)]
#[instruction(stage: u64)]
pub struct SetMood<'info> {
    #[account(mut)]
    pub director: Signer<'info>,
    #[account(init_if_needed, payer = director, space = 8 + Scene::INIT_SPACE, seeds = [b"scene", stage.to_le_bytes().as_ref()], bump)]
    pub scene: Account<'info, Scene>,
    pub system_program: Program<'info, System>,
}

#[derive(Accounts)]
#[instruction(stage: u64)]
pub struct Act<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    #[account(mut, seeds = [b"scene", stage.to_le_bytes().as_ref()], bump)]
    pub scene: Account<'info, Scene>,
    pub system_program: Program<'info, System>,
}

#[derive(Accounts)]
#[instruction(entry: Entry)]
pub struct Put<'info> {
    #[account(mut)]
    pub owner: Signer<'info>,
    #[account(
        init,
        payer = owner,
        space = 8 + Item::INIT_SPACE,
        seeds = [b"item", owner.key().as_ref(), entry.id.to_le_bytes().as_ref()],
        bump,
    )]
    pub item: Account<'info, Item>,
    pub system_program: Program<'info, System>,
}

#[derive(Accounts)]
pub struct Held<'info> {
    #[account(has_one = keeper)]
    pub item: Account<'info, Item>,
    /// CHECK: `item` names it.
    pub keeper: UncheckedAccount<'info>,
    /// CHECK: only its seeds matter.
    #[account(seeds = [b"shelf", item.owner.as_ref()], bump)]
    pub shelf: UncheckedAccount<'info>,
}

#[derive(Accounts)]
pub struct Stamp<'info> {
    pub held: Held<'info>,
    /// CHECK: any.
    pub witness: Option<UncheckedAccount<'info>>,
}

#[derive(Accounts)]
pub struct Chatter {}

#[event]
pub struct Acted {
    pub stage: u64,
    pub nullifier: u64,
    pub proof: Vec<u8>,
    pub note: String,
}

#[event]
pub struct Stamped {
    pub keeper: Pubkey,
    pub has_witness: bool,
}

#[error_code]
pub enum SamplerError {
    #[msg("The scene is out of sorts")]
    OutOfSorts,
    #[msg("The scene is poor")]
    InsufficientFunds,
}
