// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Groth16} from "./Groth16.sol";

/// @title Many Groth16 proofs of one key, in one pairing check
library Groth16Batch {
    uint256 private constant PAIR = 192;

    error InvalidBatch();

    /// @notice Checks n proofs in n + 3 pairings, as the product of their equations, each raised to a weight w:
    /// product of e(-w * A, B), times e(sum w * alpha, beta) * e(sum w * IC(inputs), gamma) * e(sum w * C, delta) = 1.
    /// @param key One that has passed `Groth16.checkKey`.
    function verify(bytes memory key, uint256[8][] calldata proofs, uint256[][] calldata inputs)
        internal
        view
        returns (bool)
    {
        if (proofs.length == 0 || inputs.length != proofs.length) revert InvalidBatch();
        uint256[] memory weights = _drawWeights(key, proofs, inputs);
        uint256[] memory scalars = _weightedSums(weights, inputs, Groth16.inputCount(key));

        bytes memory pairs = new bytes(PAIR * (proofs.length + 3));
        uint256 shared = PAIR * proofs.length;
        // A precompile that refuses a point burns nearly all the gas, so the first refusal must be the last call.
        for (uint256 i = 0; i < proofs.length; ++i) {
            uint256[8] calldata proof = proofs[i];
            if (proof[1] >= Groth16.MODULUS) return false;
            uint256 negatedY = (Groth16.MODULUS - proof[1]) % Groth16.MODULUS;
            if (!_addScaled(pairs, PAIR * i, proof[0], negatedY, weights[i])) return false;
            if (!_addScaled(pairs, shared + 2 * PAIR, proof[6], proof[7], weights[i])) return false;
            assembly ("memory-safe") {
                calldatacopy(add(add(pairs, 96), mul(PAIR, i)), add(proof, 64), 128)
            }
        }
        if (!_addScaled(pairs, shared, _word(key, 0), _word(key, 32), scalars[0])) return false;
        for (uint256 j = 0; j < scalars.length; ++j) {
            uint256 point = Groth16.IC + 64 * j;
            if (!_addScaled(pairs, shared + PAIR, _word(key, point), _word(key, point + 32), scalars[j])) return false;
        }
        return _pair(pairs, shared, key);
    }

    /// @dev 128 bits that depend on the key and on every proof and input, so no error can be fitted to them.
    /// Errors cancel only in pairs, so one weight may be 1, which saves two multiplications.
    function _drawWeights(bytes memory key, uint256[8][] calldata proofs, uint256[][] calldata inputs)
        private
        pure
        returns (uint256[] memory weights)
    {
        uint256 count = Groth16.inputCount(key);
        uint256[] memory flat = new uint256[](count * inputs.length);
        for (uint256 i = 0; i < inputs.length; ++i) {
            uint256[] calldata own = inputs[i];
            if (own.length != count) revert Groth16.WrongInputCount(count, own.length);
            for (uint256 j = 0; j < count; ++j) {
                // Reducing it would let one proof stand for two statements.
                if (own[j] >= Groth16.FIELD_ORDER) revert Groth16.InputOutOfField(j);
                flat[count * i + j] = own[j];
            }
        }
        bytes32 seed = keccak256(abi.encodePacked(keccak256(key), proofs, flat));
        weights = new uint256[](proofs.length);
        weights[0] = 1;
        for (uint256 i = 1; i < weights.length; ++i) {
            weights[i] = uint128(uint256(keccak256(abi.encode(seed, i))));
        }
    }

    /// @return sums The scalar of each IC point. The constant term's is the sum of the weights.
    function _weightedSums(uint256[] memory weights, uint256[][] calldata inputs, uint256 count)
        private
        pure
        returns (uint256[] memory sums)
    {
        sums = new uint256[](count + 1);
        for (uint256 i = 0; i < weights.length; ++i) {
            uint256[] calldata own = inputs[i];
            sums[0] += weights[i];
            for (uint256 j = 0; j < count; ++j) {
                sums[j + 1] = addmod(sums[j + 1], mulmod(weights[i], own[j], Groth16.FIELD_ORDER), Groth16.FIELD_ORDER);
            }
        }
    }

    /// @dev Adds scalar * (x, y) to the G1 point of the pair at `offset`. Its G2 half, not yet set, is scratch space.
    function _addScaled(bytes memory pairs, uint256 offset, uint256 x, uint256 y, uint256 scalar)
        private
        view
        returns (bool ok)
    {
        (uint256 addition, uint256 multiplication) = (Groth16.ADD, Groth16.MULTIPLY);
        assembly ("memory-safe") {
            let sum := add(add(pairs, 32), offset)
            let term := add(sum, 64)
            mstore(term, x)
            mstore(add(term, 32), y)
            mstore(add(term, 64), scalar)
            ok := 1
            if iszero(eq(scalar, 1)) { ok := staticcall(gas(), multiplication, term, 96, term, 64) }
            if ok { ok := staticcall(gas(), addition, sum, 128, sum, 64) }
        }
    }

    /// @dev Gives the last three pairs beta, gamma and delta, and checks the product.
    function _pair(bytes memory pairs, uint256 shared, bytes memory key) private view returns (bool valid) {
        (uint256 beta, uint256 pairing) = (Groth16.BETA, Groth16.PAIRING);
        assembly ("memory-safe") {
            let start := add(pairs, 32)
            for { let i := 0 } lt(i, 3) { i := add(i, 1) } {
                mcopy(add(add(start, shared), add(64, mul(PAIR, i))), add(add(key, 32), add(beta, mul(128, i))), 128)
            }
            valid := staticcall(gas(), pairing, start, mload(pairs), 0, 32)
            // A chain without the precompile answers with success and no data.
            valid := and(valid, and(eq(returndatasize(), 32), eq(mload(0), 1)))
        }
    }

    function _word(bytes memory key, uint256 offset) private pure returns (uint256 word) {
        assembly ("memory-safe") {
            word := mload(add(add(key, 32), offset))
        }
    }
}
