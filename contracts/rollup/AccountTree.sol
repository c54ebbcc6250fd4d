// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Groth16} from "../verifier/Groth16.sol";

/// @notice circomlib's Poseidon for two inputs, as `poseidon-solidity`'s `PoseidonT3` has it.
interface IPoseidon {
    function hash(uint256[2] calldata inputs) external pure returns (uint256);
}

/// @title The tree of circuits/lib/rollup.circom
library AccountTree {
    /// "rollup/leaf/1"
    uint256 private constant LEAF_DOMAIN = 0x726f6c6c75702f6c6561662f31;

    function leaf(IPoseidon poseidon, uint256 signer, uint32 nonce, uint112 balance) internal pure returns (uint256) {
        return poseidon.hash([signer, (LEAF_DOMAIN << 144) | (uint256(nonce) << 112) | balance]);
    }

    function emptyRoot(IPoseidon poseidon, uint8 depth) internal pure returns (uint256 node) {
        node = leaf(poseidon, 0, 0, 0);
        for (uint256 level = 0; level < depth; ++level) {
            node = poseidon.hash([node, node]);
        }
    }

    function rootAbove(IPoseidon poseidon, uint256 node, uint32 account, uint256[] calldata siblings)
        internal
        pure
        returns (uint256)
    {
        for (uint256 level = 0; level < siblings.length; ++level) {
            uint256 sibling = siblings[level];
            if (sibling >= Groth16.FIELD_ORDER) revert Groth16.InputOutOfField(level);
            node = poseidon.hash((account >> level) & 1 == 0 ? [node, sibling] : [sibling, node]);
        }
        return node;
    }
}
