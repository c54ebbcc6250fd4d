// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {SignatureChecker} from "@openzeppelin/contracts/utils/cryptography/SignatureChecker.sol";
import {IVault} from "./IVault.sol";

/// @title Lets a signature stand in for the sender, once
/// @dev Every field is signed, so whoever copies an authorization can only pay for what its signer wanted. The signer
/// is one of them: otherwise two contract wallets with one owner would accept each other's.
abstract contract VaultSignatures is IVault, EIP712("Proofrail vault", "1") {
    // solhint-disable gas-small-strings
    bytes32 internal constant WITHDRAW_TYPE = keccak256(
        "Withdraw(address owner,address token,uint256 amount,address to,address signer,bytes32 nonce,uint64 deadline)"
    );
    bytes32 internal constant WITHDRAW_NATIVE_TYPE = keccak256(
        "WithdrawNative(address owner,address token,uint256 amount,address to,"
        "address signer,bytes32 nonce,uint64 deadline)"
    );
    bytes32 internal constant TRANSFER_TYPE = keccak256(
        "Transfer(address owner,address token,uint256 amount,address to,address signer,bytes32 nonce,uint64 deadline)"
    );
    // solhint-enable gas-small-strings

    /// @inheritdoc IVault
    mapping(address signer => mapping(bytes32 nonce => bool)) public isNonceUsed;

    /// @inheritdoc IVault
    function cancelAuthorization(bytes32 nonce) external {
        if (isNonceUsed[msg.sender][nonce]) revert NonceUsed();
        isNonceUsed[msg.sender][nonce] = true;
        emit AuthorizationCancelled(msg.sender, nonce);
    }

    function _useAuthorization(
        bytes32 typeHash,
        address owner,
        address token,
        uint256 amount,
        address to,
        Authorization calldata it
    ) internal returns (address signer) {
        signer = it.signer;
        if (block.timestamp >= it.deadline) revert AuthorizationExpired(it.deadline);
        if (isNonceUsed[signer][it.nonce]) revert NonceUsed();
        isNonceUsed[signer][it.nonce] = true;

        bytes32 fields = keccak256(abi.encode(typeHash, owner, token, amount, to, signer, it.nonce, it.deadline));
        bytes32 digest = _hashTypedDataV4(fields);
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
