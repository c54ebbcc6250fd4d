//! A Poseidon tree that only grows, as zk-kit's IMT with empty leaves of zero.

use anchor_lang::prelude::*;

/// Room for 1,024 voters. The circuit, the contract and the app file have the same number.
pub const DEPTH: usize = 10;

type Node = [u8; 32];

pub fn empty_root() -> Result<Node> {
    (0..DEPTH).try_fold([0; 32], |empty, _| hash(&empty, &empty))
}

/// Puts `leaf` in the first free place, which is `index`, and gives the new root.
pub fn append(left_nodes: &mut [Node; DEPTH], index: u32, leaf: Node) -> Result<Node> {
    let (mut node, mut empty) = (leaf, [0; 32]);
    for (level, left) in left_nodes.iter_mut().enumerate() {
        if (index >> level) & 1 == 0 {
            *left = node;
            node = hash(&node, &empty)?;
        } else {
            node = hash(left, &node)?;
        }
        empty = hash(&empty, &empty)?;
    }
    Ok(node)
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
    require!(status == 0, crate::BallotError::InvalidCommitment);
    Ok(node)
}

#[cfg(not(target_os = "solana"))]
fn hash(_left: &Node, _right: &Node) -> Result<Node> {
    panic!("Poseidon is a Solana syscall: test the compiled program")
}
