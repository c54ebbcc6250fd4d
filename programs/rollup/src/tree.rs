//! The tree of circuits/lib/rollup.circom. A retired rollup's leaves are as those of epoch 0.

use anchor_lang::prelude::*;
use proofrail_common::{word, FIELD_ORDER};
use verifier::state::Uint256;

use crate::errors::RollupError;

type Node = [u8; 32];

pub fn leaf(key: &Node, nonce: u32, balance: u64) -> Result<Node> {
    hash(key, &word(&[b"rollup/leaf/1", &nonce.to_be_bytes(), &[0; 6], &balance.to_be_bytes()]))
}

pub fn empty_root(depth: u8) -> Result<Node> {
    (0..depth).try_fold(leaf(&[0; 32], 0, 0)?, |node, _| hash(&node, &node))
}

pub fn root_above(leaf: Node, account: u32, siblings: &[Uint256]) -> Result<Node> {
    siblings.iter().enumerate().try_fold(leaf, |node, (level, Uint256 { bytes: sibling })| {
        require!(*sibling < FIELD_ORDER, RollupError::InputOutOfField);
        match (account >> level) & 1 {
            0 => hash(&node, sibling),
            _ => hash(sibling, &node),
        }
    })
}

/// circomlib's Poseidon for two inputs.
#[cfg(target_os = "solana")]
fn hash(left: &Node, right: &Node) -> Result<Node> {
    use solana_define_syscall::definitions::sol_poseidon;
    const BN254_X5: u64 = 0;
    const BIG_ENDIAN: u64 = 0;
    let (inputs, mut node): ([&[u8]; 2], Node) = ([left, right], [0; 32]);
    // SAFETY: the runtime reads a list of two slices, and writes 32 bytes.
    let status = unsafe { sol_poseidon(BN254_X5, BIG_ENDIAN, inputs.as_ptr().cast(), 2, node.as_mut_ptr()) };
    require!(status == 0, RollupError::InputOutOfField);
    Ok(node)
}

#[cfg(not(target_os = "solana"))]
fn hash(_left: &Node, _right: &Node) -> Result<Node> {
    panic!("poseidon is a Solana syscall: test the compiled program")
}
