// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {EnumerableSet} from "@openzeppelin/contracts/utils/structs/EnumerableSet.sol";
import {IVault} from "./IVault.sol";
import {VaultBooks} from "./VaultBooks.sol";

/// @title Approvals and locks. Nothing here calls another contract, so an operator cannot block a release.
/// @dev Invariant: an approval's `locked` is the sum of its locks, and a balance's `locked` that of its approvals'.
/// A `limit` is zero, once revoked, or at least `locked`.
abstract contract VaultOperators is VaultBooks {
    using EnumerableSet for EnumerableSet.Bytes32Set;

    mapping(bytes32 key => Approval) private _approvals;
    mapping(bytes32 key => Lock) private _locks;
    // So that an owner can find what binds their funds from the chain's state alone.
    mapping(address owner => EnumerableSet.Bytes32Set) private _approvalKeys;
    mapping(address owner => EnumerableSet.Bytes32Set) private _lockKeys;

    /// @inheritdoc IVault
    function approveOperator(address token, address operator, uint256 limit, uint32 maxLockSeconds) external {
        _checkToken(token);
        bytes32 key = _approvalKey(msg.sender, token, operator);
        uint128 locked = _approvals[key].locked;
        // Open locks can be settled whatever the limit, so a lower one would promise what the vault cannot keep.
        if (_amount(limit) < locked) revert OperatorLimitExceeded(limit, locked);
        if (maxLockSeconds == 0) revert InvalidDeadline();

        _approvals[key] = Approval(token, operator, maxLockSeconds, uint128(limit), locked);
        _approvalKeys[msg.sender].add(key);
        emit OperatorApproved(msg.sender, token, operator, limit, maxLockSeconds);
    }

    /// @inheritdoc IVault
    function revokeOperator(address token, address operator) external {
        bytes32 key = _approvalKey(msg.sender, token, operator);
        if (!_approvalKeys[msg.sender].contains(key)) revert OperatorNotApproved();

        _approvals[key].limit = 0;
        if (_approvals[key].locked == 0) {
            delete _approvals[key];
            _approvalKeys[msg.sender].remove(key);
        }
        emit OperatorRevoked(msg.sender, token, operator);
    }

    /// @inheritdoc IVault
    function lock(address owner, address token, bytes32 lockId, uint256 amount, uint64 deadline) external {
        Approval storage approval = _approvals[_approvalKey(owner, token, msg.sender)];
        if (approval.limit == 0) revert OperatorNotApproved();
        uint256 left = approval.limit - approval.locked;
        if (amount > left) revert OperatorLimitExceeded(left, amount);
        if (deadline <= block.timestamp || deadline > block.timestamp + approval.maxLockSeconds) {
            revert InvalidDeadline();
        }
        bytes32 key = _lockKey(owner, token, msg.sender, lockId);
        if (!_lockKeys[owner].add(key)) revert LockExists();

        _addLocked(owner, token, amount);
        approval.locked += uint128(amount);
        _locks[key] = Lock(token, msg.sender, lockId, uint128(amount), deadline);
        emit Locked(owner, token, msg.sender, lockId, amount, deadline);
    }

    /// @inheritdoc IVault
    function unlock(address owner, address token, bytes32 lockId, uint256 amount) external {
        _free(owner, _openLockKey(owner, token, msg.sender, lockId), amount);
        emit Unlocked(owner, token, msg.sender, lockId, amount);
    }

    /// @inheritdoc IVault
    function settle(address owner, address token, bytes32 lockId, uint256 amount, address to) external {
        bytes32 key = _openLockKey(owner, token, msg.sender, lockId);
        if (block.timestamp >= _locks[key].deadline) revert LockExpired(_locks[key].deadline);

        Approval storage approval = _free(owner, key, amount);
        approval.limit = uint128(Math.saturatingSub(approval.limit, amount));
        _move(owner, token, amount, to);
        emit Settled(owner, token, msg.sender, lockId, amount, to);
    }

    /// @inheritdoc IVault
    function release(address token, address operator, bytes32 lockId) external {
        bytes32 key = _openLockKey(msg.sender, token, operator, lockId);
        (uint256 amount, uint64 deadline) = (_locks[key].amount, _locks[key].deadline);
        if (block.timestamp < deadline) revert LockNotExpired(deadline);

        _free(msg.sender, key, amount);
        emit Released(msg.sender, token, operator, lockId, amount);
    }

    /// @inheritdoc IVault
    function lockOf(address owner, address token, address operator, bytes32 lockId)
        external
        view
        returns (Lock memory)
    {
        return _locks[_lockKey(owner, token, operator, lockId)];
    }

    /// @inheritdoc IVault
    function approvalsOf(address owner, uint256 start, uint256 count) external view returns (Approval[] memory page) {
        bytes32[] memory keys = _approvalKeys[owner].values(start, Math.saturatingAdd(start, count));
        page = new Approval[](keys.length);
        for (uint256 i = 0; i < keys.length; ++i) {
            page[i] = _approvals[keys[i]];
        }
    }

    /// @inheritdoc IVault
    function locksOf(address owner, uint256 start, uint256 count) external view returns (Lock[] memory page) {
        bytes32[] memory keys = _lockKeys[owner].values(start, Math.saturatingAdd(start, count));
        page = new Lock[](keys.length);
        for (uint256 i = 0; i < keys.length; ++i) {
            page[i] = _locks[keys[i]];
        }
    }

    /// @dev The one way in which anything stops being locked.
    function _free(address owner, bytes32 key, uint256 amount) private returns (Approval storage approval) {
        Lock storage it = _locks[key];
        uint128 freed = _amount(amount);
        if (freed > it.amount) revert InsufficientLock(it.amount, amount);

        approval = _approvals[_approvalKey(owner, it.token, it.operator)];
        approval.locked -= freed;
        _removeLocked(owner, it.token, freed);
        it.amount -= freed;
        if (it.amount == 0) {
            delete _locks[key];
            _lockKeys[owner].remove(key);
        }
    }

    function _openLockKey(address owner, address token, address operator, bytes32 lockId)
        private
        view
        returns (bytes32 key)
    {
        key = _lockKey(owner, token, operator, lockId);
        if (_locks[key].amount == 0) revert UnknownLock();
    }

    function _approvalKey(address owner, address token, address operator) private pure returns (bytes32) {
        return keccak256(abi.encode(owner, token, operator));
    }

    function _lockKey(address owner, address token, address operator, bytes32 lockId) private pure returns (bytes32) {
        return keccak256(abi.encode(owner, token, operator, lockId));
    }
}
