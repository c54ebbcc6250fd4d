// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @title Groth16 on BN254, for a key in memory
/// @dev A key is alpha, beta, gamma, delta, the constant term, then one point for each public input, encoded as in
/// EIP-196 and EIP-197.
library Groth16 {
    uint256 internal constant FIELD_ORDER = 0x30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001;
    uint256 internal constant MODULUS = 0x30644e72e131a029b85045b68181585d97816a916871ca8d3c208c16d87cfd47;

    // Offsets into a key, in bytes.
    uint256 internal constant BETA = 64;
    uint256 internal constant GAMMA = 192;
    uint256 internal constant DELTA = 320;
    uint256 internal constant IC = 448;

    uint256 internal constant ADD = 6;
    uint256 internal constant MULTIPLY = 7;
    uint256 internal constant PAIRING = 8;

    error InvalidKey();
    error ForgeableKey();
    error WrongInputCount(uint256 expected, uint256 given);
    error InputOutOfField(uint256 index);

    function inputCount(bytes memory key) internal pure returns (uint256) {
        if (key.length < IC + 64 || key.length % 64 != 0) revert InvalidKey();
        return (key.length - IC) / 64 - 1;
    }

    /// @notice What a key must pass, once, before any proof is checked against it.
    function checkKey(bytes memory key) internal view {
        inputCount(key);
        if (!_pointsAreInTheirGroups(key)) revert InvalidKey();

        // A point at infinity drops out of the equation. The constant term may: a circuit without constants has it so.
        bool forgeable = _isZero(key, 0);
        for (uint256 offset = IC + 64; offset < key.length; offset += 64) {
            forgeable = forgeable || _isZero(key, offset);
        }
        for (uint256 offset = BETA; offset < IC; offset += 128) {
            forgeable = forgeable || (_isZero(key, offset) && _isZero(key, offset + 64));
        }
        // Two points with one x are equal or opposite, and then their pairings can be made to cancel.
        (bytes32 beta, bytes32 gamma, bytes32 delta) = (_x(key, BETA), _x(key, GAMMA), _x(key, DELTA));
        if (forgeable || gamma == delta || beta == gamma || beta == delta) revert ForgeableKey();
    }

    /// @notice Checks e(-A, B) * e(alpha, beta) * e(IC(inputs), gamma) * e(C, delta) = 1.
    /// @param key One that has passed `checkKey`.
    function verify(bytes memory key, uint256[8] calldata proof, uint256[] memory inputs)
        internal
        view
        returns (bool valid)
    {
        uint256 expected = inputCount(key);
        if (inputs.length != expected) revert WrongInputCount(expected, inputs.length);
        for (uint256 i = 0; i < expected; ++i) {
            // Reducing it would let one proof stand for two statements.
            if (inputs[i] >= FIELD_ORDER) revert InputOutOfField(i);
        }
        if (proof[1] >= MODULUS) return false;

        assembly ("memory-safe") {
            let points := add(key, 32)
            let pairs := mload(0x40)

            // The sum grows in the third pair's G1 slot. Each term is made just after it, where gamma goes later.
            let sum := add(pairs, 384)
            let term := add(pairs, 448)
            mcopy(sum, add(points, IC), 64)
            valid := 1
            for { let i := 1 } iszero(gt(i, expected)) { i := add(i, 1) } {
                mcopy(term, add(add(points, IC), mul(i, 64)), 64)
                mstore(add(term, 64), mload(add(inputs, mul(i, 32))))
                valid := and(valid, staticcall(gas(), MULTIPLY, term, 96, term, 64))
                valid := and(valid, staticcall(gas(), ADD, sum, 128, sum, 64))
            }

            calldatacopy(pairs, proof, 192)
            mstore(add(pairs, 32), mod(sub(MODULUS, mload(add(pairs, 32))), MODULUS))
            mcopy(add(pairs, 192), points, 192)
            mcopy(term, add(points, GAMMA), 128)
            calldatacopy(add(pairs, 576), add(proof, 192), 64)
            mcopy(add(pairs, 640), add(points, DELTA), 128)
            valid := and(valid, staticcall(gas(), PAIRING, pairs, 768, pairs, 32))
            // A chain without the precompile answers with success and no data.
            valid := and(valid, and(eq(returndatasize(), 32), eq(mload(pairs), 1)))
        }
    }

    /// @notice The key for the other inputs, where the first `inputs` never change. They are then multiplied only once.
    function fold(bytes memory key, uint256[] memory inputs) internal view returns (bytes memory folded) {
        uint256 count = inputCount(key);
        if (inputs.length > count) revert WrongInputCount(count, inputs.length);
        for (uint256 i = 0; i < inputs.length; ++i) {
            if (inputs[i] >= FIELD_ORDER) revert InputOutOfField(i);
        }

        folded = new bytes(key.length - 64 * inputs.length);
        bool ok = true;
        assembly ("memory-safe") {
            let next := add(key, add(IC, 96))
            let sum := mload(0x40)
            let term := add(sum, 64)
            mcopy(sum, sub(next, 64), 64)
            for { let i := 1 } iszero(gt(i, mload(inputs))) { i := add(i, 1) } {
                mcopy(term, next, 64)
                mstore(add(term, 64), mload(add(inputs, mul(i, 32))))
                ok := and(ok, staticcall(gas(), MULTIPLY, term, 96, term, 64))
                ok := and(ok, staticcall(gas(), ADD, sum, 128, sum, 64))
                next := add(next, 64)
            }
            mcopy(add(folded, 32), add(key, 32), IC)
            mcopy(add(folded, add(IC, 32)), sum, 64)
            mcopy(add(folded, add(IC, 96)), next, sub(mload(folded), add(IC, 64)))
        }
        if (!ok) revert InvalidKey();
    }

    /// @notice Cuts a key, in place, to its first `count` inputs. It then checks statements whose others are zero.
    function truncate(bytes memory key, uint256 count) internal pure returns (bytes memory) {
        if (count > inputCount(key)) revert WrongInputCount(inputCount(key), count);
        assembly ("memory-safe") {
            mstore(key, add(IC, mul(add(count, 1), 64)))
        }
        return key;
    }

    /// @dev The precompiles fail on a point outside its group. Only the pairing checks G2; its verdict is not used.
    function _pointsAreInTheirGroups(bytes memory key) private view returns (bool ok) {
        assembly ("memory-safe") {
            let points := add(key, 32)
            let pairs := mload(0x40)
            for { let i := 0 } lt(i, 3) { i := add(i, 1) } {
                let pair := add(pairs, mul(i, 192))
                mcopy(pair, points, 64)
                mcopy(add(pair, 64), add(add(points, BETA), mul(i, 128)), 128)
            }
            ok := staticcall(gas(), PAIRING, pairs, 576, 0, 0)
            // Addition pads its input with zeroes, so one point alone is added to infinity.
            for { let offset := IC } and(ok, lt(offset, mload(key))) { offset := add(offset, 64) } {
                ok := staticcall(gas(), ADD, add(points, offset), 64, 0, 0)
            }
        }
    }

    function _isZero(bytes memory key, uint256 offset) private pure returns (bool zero) {
        assembly ("memory-safe") {
            zero := iszero(or(mload(add(key, add(offset, 32))), mload(add(key, add(offset, 64)))))
        }
    }

    /// @dev The hash of a G2 point's x coordinate.
    function _x(bytes memory key, uint256 offset) private pure returns (bytes32 hash) {
        assembly ("memory-safe") {
            hash := keccak256(add(key, add(offset, 32)), 64)
        }
    }
}
