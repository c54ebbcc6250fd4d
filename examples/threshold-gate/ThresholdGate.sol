// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IVault} from "../../contracts/vault/IVault.sol";
import {Groth16} from "../../contracts/verifier/Groth16.sol";
import {IVerifier} from "../../contracts/verifier/IVerifier.sol";

/// @title A vault operator that unlocks funds once a `threshold` statement is proved
/// @notice It never settles, so the funds can only go back to their owner.
/// @dev A lock's id is the id of the statement that opens it, which fixes the key, the terms and the owner.
contract ThresholdGate {
    IVault public immutable VAULT;
    IVerifier public immutable VERIFIER;
    /// @notice The `threshold` circuit's key. An id and not a name, which its owner could repoint.
    bytes32 public immutable KEY_ID;

    error UnknownKey();
    error InputOutOfField();
    error UnknownLock();
    error UnknownRecord();

    constructor(IVault vault, IVerifier verifier, bytes32 keyId) {
        if (verifier.keyOf(keyId).length == 0) revert UnknownKey();
        VAULT = vault;
        VERIFIER = verifier;
        KEY_ID = keyId;
    }

    /// @notice Locks the caller's own funds until the value behind `commitment` is proved to be at least `threshold`.
    /// @param deadline In Unix seconds. From then on the owner can release the lock in the vault, with no proof.
    function lock(address token, uint256 amount, uint64 deadline, uint256 commitment, uint128 threshold)
        external
        returns (bytes32 lockId)
    {
        // The verifier would refuse every proof of such a statement.
        if (commitment >= Groth16.FIELD_ORDER) revert InputOutOfField();

        bytes32 context = keccak256(abi.encode(token, amount, deadline));
        // The key's id, then the circuit's public inputs in their order, as 32 bytes each.
        lockId = keccak256(abi.encode(KEY_ID, commitment, threshold, _accountBinding(msg.sender, context)));
        VAULT.lock(msg.sender, token, lockId, amount, deadline);
    }

    /// @notice Anyone may call it: the funds stay in their owner's vault.
    function unlock(address owner, address token, bytes32 lockId) external {
        uint256 amount = VAULT.lockOf(owner, token, address(this), lockId).amount;
        if (amount == 0) revert UnknownLock();
        if (VERIFIER.statementOf(lockId).provedAt == 0) revert UnknownRecord();

        VAULT.unlock(owner, token, lockId, amount);
    }

    /// @dev The SDK's `accountBinding`. Its 248 bits are always below the field order.
    function _accountBinding(address owner, bytes32 context) private view returns (uint256) {
        bytes memory words = abi.encode(block.chainid, address(this), owner, context);
        return uint256(keccak256(bytes.concat("proofrail/account/v1", words))) >> 8;
    }
}
