// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {Authorizations} from "../signatures/Authorizations.sol";

/// @title What an owner or a session key can sign, for another to send
abstract contract VaultSignatures is Authorizations {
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

    constructor() EIP712("Proofrail vault", "1") {}

    function _useAuthorization(
        bytes32 typeHash,
        address owner,
        address token,
        uint256 amount,
        address to,
        Authorization calldata it
    ) internal returns (address signer) {
        return _useAuthorization(abi.encode(typeHash, owner, token, amount, to), it);
    }
}
