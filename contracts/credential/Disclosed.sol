// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @title Reads a disclosed claim: its kind in the top byte, and its value below
/// @dev An issuer chooses a claim's kind, so each function refuses one of another.
library Disclosed {
    uint256 private constant TEXT = 1;
    uint256 private constant INTEGER = 2;
    uint256 private constant BOOLEAN = 3;
    uint256 private constant DATE = 4;
    uint256 private constant MAX_INLINE_LENGTH = 30;

    error WrongKind(uint256 kind);

    function toInteger(uint256 claim) internal pure returns (int256) {
        return int256(_valueOf(claim, INTEGER)) - 2 ** 63;
    }

    /// @return Milliseconds from 1970.
    function toDate(uint256 claim) internal pure returns (int256) {
        return int256(_valueOf(claim, DATE)) - 2 ** 63;
    }

    function toBoolean(uint256 claim) internal pure returns (bool) {
        return _valueOf(claim, BOOLEAN) == 1;
    }

    /// @dev Text of up to 30 bytes follows its length. Longer text is 0xff and the first 30 bytes of its hash.
    function isText(uint256 claim, string memory text) internal pure returns (bool) {
        uint256 length = bytes(text).length;
        (uint256 head, bytes32 body) =
            length > MAX_INLINE_LENGTH ? (0xff, keccak256(bytes(text))) : (length, bytes32(bytes(text)));
        return _valueOf(claim, TEXT) == (head << 240) | (uint256(body) >> 16);
    }

    function _valueOf(uint256 claim, uint256 kind) private pure returns (uint256) {
        if (claim >> 248 != kind) revert WrongKind(claim >> 248);
        return uint248(claim);
    }
}
