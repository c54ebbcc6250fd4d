// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {EnumerableSet} from "@openzeppelin/contracts/utils/structs/EnumerableSet.sol";
import {IVault} from "./IVault.sol";
import {VaultBooks} from "./VaultBooks.sol";

/// @title Session keys. A grant is always over the caller's own vault, so a key cannot widen its own.
abstract contract VaultSessions is VaultBooks {
    using EnumerableSet for EnumerableSet.AddressSet;

    uint8 internal constant WITHDRAW = 1;
    uint8 internal constant TRANSFER = 2;
    uint256 private constant MAX_RECIPIENTS = 8;

    mapping(address owner => mapping(address sessionKey => Session)) private _sessions;
    mapping(address owner => EnumerableSet.AddressSet) private _sessionKeys;

    /// @inheritdoc IVault
    function grantSession(
        address token,
        address sessionKey,
        uint256 limit,
        uint64 expiresAt,
        uint8 actions,
        address[] calldata recipients
    ) external {
        _checkToken(token);
        uint128 total = _amount(limit);
        if (expiresAt <= block.timestamp) revert InvalidDeadline();
        if (sessionKey == msg.sender || actions == 0 || actions > (WITHDRAW | TRANSFER)) revert InvalidSession();
        if (recipients.length == 0 || recipients.length > MAX_RECIPIENTS) revert InvalidSession();

        _sessions[msg.sender][sessionKey] = Session(sessionKey, token, expiresAt, actions, total, 0, recipients);
        _sessionKeys[msg.sender].add(sessionKey);
        emit SessionGranted(msg.sender, token, sessionKey, limit, expiresAt, actions, recipients);
    }

    /// @inheritdoc IVault
    function revokeSession(address sessionKey) external {
        if (!_sessionKeys[msg.sender].remove(sessionKey)) revert UnknownSession();
        delete _sessions[msg.sender][sessionKey];
        emit SessionRevoked(msg.sender, sessionKey);
    }

    /// @inheritdoc IVault
    function sessionsOf(address owner, uint256 start, uint256 count) external view returns (Session[] memory page) {
        address[] memory keys = _sessionKeys[owner].values(start, Math.saturatingAdd(start, count));
        page = new Session[](keys.length);
        for (uint256 i = 0; i < keys.length; ++i) {
            page[i] = _sessions[owner][keys[i]];
        }
    }

    /// @dev Passes for the owner. For anyone else, counts the amount against a session that allows all of this.
    function _authorise(address actor, address owner, address token, uint8 action, uint256 amount, address to)
        internal
    {
        if (actor == owner) return;
        Session storage session = _sessions[owner][actor];
        if (session.expiresAt == 0) revert UnknownSession();
        if (block.timestamp >= session.expiresAt) revert SessionExpired(session.expiresAt);
        if (session.token != token || (session.actions & action) == 0) revert ActionNotAllowed();
        if (!_contains(session.recipients, to)) revert RecipientNotAllowed(to);
        uint256 left = session.limit - session.spent;
        if (amount > left) revert SessionLimitExceeded(left, amount);

        session.spent += uint128(amount);
    }

    function _contains(address[] storage list, address item) private view returns (bool) {
        uint256 length = list.length;
        for (uint256 i = 0; i < length; ++i) {
            if (list[i] == item) return true;
        }
        return false;
    }
}
