// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IVault} from "./IVault.sol";

/// @title Who is owed what. Every change to a balance is one of the functions here.
/// @dev Invariants: an owner's `locked` is at most their `total`; a token's totals add up to `_owed`, which fits 128
/// bits, so no one's balance can overflow.
abstract contract VaultBooks is IVault {
    mapping(address owner => mapping(address token => Balance)) private _balances;
    mapping(address token => uint256) private _owed;

    /// @inheritdoc IVault
    function balanceOf(address owner, address token) external view returns (Balance memory) {
        return _balances[owner][token];
    }

    /// @inheritdoc IVault
    function balancesOf(address[] calldata owners, address[] calldata tokens)
        external
        view
        returns (Balance[] memory balances)
    {
        balances = new Balance[](owners.length);
        for (uint256 i = 0; i < owners.length; ++i) {
            balances[i] = _balances[owners[i]][tokens[i]];
        }
    }

    /// @inheritdoc IVault
    function totalOf(address token) public view returns (uint256) {
        return _owed[token];
    }

    /// @dev For tokens that came in.
    function _credit(address owner, address token, uint256 amount) internal {
        _owed[token] = _amount(_owed[token] + _amount(amount));
        _balances[owner][token].total += uint128(amount);
    }

    /// @dev For tokens that go out.
    function _debit(address owner, address token, uint256 amount) internal {
        _withAvailable(owner, token, amount).total -= uint128(amount);
        _owed[token] -= amount;
    }

    function _move(address owner, address token, uint256 amount, address to) internal {
        _checkRecipient(to, token);
        if (to == owner) revert InvalidRecipient(to);
        _withAvailable(owner, token, amount).total -= uint128(amount);
        _balances[to][token].total += uint128(amount);
    }

    function _addLocked(address owner, address token, uint256 amount) internal {
        _withAvailable(owner, token, amount).locked += uint128(amount);
    }

    function _removeLocked(address owner, address token, uint128 amount) internal {
        _balances[owner][token].locked -= amount;
    }

    /// @dev None of these could ever spend it. Coin sent to the wrapped token would come back credited to no one.
    function _checkRecipient(address to, address token) internal view {
        if (to == address(0) || to == address(this) || to == token) revert InvalidRecipient(to);
    }

    function _checkToken(address token) internal view {
        if (token.code.length == 0) revert UnknownToken(token);
    }

    function _amount(uint256 amount) internal pure returns (uint128) {
        if (amount == 0) revert ZeroAmount();
        if (amount > type(uint128).max) revert AmountTooLarge();
        return uint128(amount);
    }

    function _withAvailable(address owner, address token, uint256 amount) private view returns (Balance storage it) {
        it = _balances[owner][token];
        uint256 available = it.total - it.locked;
        if (_amount(amount) > available) revert InsufficientBalance(available, amount);
    }
}
