// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {SignatureChecker} from "@openzeppelin/contracts/utils/cryptography/SignatureChecker.sol";
import {IAuthorizations} from "./IAuthorizations.sol";

/// @title Lets a signature stand in for the sender, once
/// @dev Every field is signed, so whoever copies an authorization can only pay for what its signer wanted. The signer
/// is one of them: otherwise two contract wallets with one owner would accept each other's.
abstract contract Authorizations is IAuthorizations, EIP712 {
    /// @inheritdoc IAuthorizations
    mapping(address signer => mapping(bytes32 nonce => bool)) public isNonceUsed;

    /// @inheritdoc IAuthorizations
    function cancelAuthorization(bytes32 nonce) external {
        if (isNonceUsed[msg.sender][nonce]) revert NonceUsed();
        isNonceUsed[msg.sender][nonce] = true;
        emit AuthorizationCancelled(msg.sender, nonce);
    }

    /// @param fields The type's hash and its own fields, ABI-encoded. The signer, nonce and deadline follow them.
    function _useAuthorization(bytes memory fields, Authorization calldata it) internal returns (address signer) {
        signer = it.signer;
        if (block.timestamp >= it.deadline) revert AuthorizationExpired(it.deadline);
        if (isNonceUsed[signer][it.nonce]) revert NonceUsed();
        isNonceUsed[signer][it.nonce] = true;

        bytes32 digest = _hashTypedDataV4(keccak256(bytes.concat(fields, abi.encode(signer, it.nonce, it.deadline))));
        if (!_hasSigned(signer, digest, it.signature)) revert InvalidSignature();
        emit AuthorizationUsed(signer, it.nonce, digest);
    }

    /// @dev The key is tried first: under EIP-7702 it still controls an account that has code.
    function _hasSigned(address signer, bytes32 digest, bytes calldata signature) private view returns (bool) {
        (address recovered, ECDSA.RecoverError failure,) = ECDSA.tryRecover(digest, signature);
        if (failure == ECDSA.RecoverError.NoError && recovered == signer) return true;
        return signer.code.length > 0 && SignatureChecker.isValidERC1271SignatureNow(signer, digest, signature);
    }
}
