// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @title Lets a signature stand in for the sender, once
interface IAuthorizations {
    /// @dev An EIP-712 signature, with a nonce of the signer's choosing.
    struct Authorization {
        address signer;
        uint64 deadline;
        bytes32 nonce;
        bytes signature;
    }

    /// @param digest The EIP-712 hash that was signed.
    event AuthorizationUsed(address indexed signer, bytes32 indexed nonce, bytes32 digest);
    event AuthorizationCancelled(address indexed signer, bytes32 indexed nonce);

    error InvalidSignature();
    error AuthorizationExpired(uint64 deadline);
    error NonceUsed();

    /// @notice Voids whatever the caller has signed with this nonce.
    function cancelAuthorization(bytes32 nonce) external;

    function isNonceUsed(address signer, bytes32 nonce) external view returns (bool);
}
