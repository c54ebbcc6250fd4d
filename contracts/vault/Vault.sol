// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {LowLevelCall} from "@openzeppelin/contracts/utils/LowLevelCall.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";
import {IWrappedNative} from "../tokens/IWrappedNative.sol";
import {IVault} from "./IVault.sol";
import {VaultOperators} from "./VaultOperators.sol";
import {VaultSessions} from "./VaultSessions.sol";
import {VaultSignatures} from "./VaultSignatures.sol";

/// @title The `vault` module
/// @dev Every call that can change another contract is in this file. Each measures the vault's holding around it, so
/// none of them may nest: one inside another would be counted twice.
contract Vault is VaultOperators, VaultSessions, VaultSignatures, ReentrancyGuardTransient {
    using SafeERC20 for IERC20;

    address private immutable WRAPPED_NATIVE;

    constructor(address wrapped) {
        _checkToken(wrapped);
        WRAPPED_NATIVE = wrapped;
    }

    /// @dev Only for unwrapping. Coin sent by anyone else would be credited to no one.
    receive() external payable {
        if (msg.sender != WRAPPED_NATIVE) revert InvalidRecipient(address(this));
    }

    /// @inheritdoc IVault
    function deposit(address token, uint256 amount) external nonReentrant returns (uint256 credited) {
        _checkToken(token);
        uint256 before = _held(token);
        // A new deposit would pay for the earlier owners' loss.
        if (before < totalOf(token)) revert TokenShortfall(before, totalOf(token));
        IERC20(token).safeTransferFrom(msg.sender, address(this), _amount(amount));
        credited = Math.min(Math.saturatingSub(_held(token), before), amount);
        if (credited == 0) revert UnsupportedToken(token);

        _credit(msg.sender, token, credited);
        emit Deposited(msg.sender, token, credited);
    }

    /// @inheritdoc IVault
    function depositNative() external payable nonReentrant {
        _credit(msg.sender, WRAPPED_NATIVE, msg.value);
        emit Deposited(msg.sender, WRAPPED_NATIVE, msg.value);
        IWrappedNative(WRAPPED_NATIVE).deposit{value: msg.value}();
    }

    /// @inheritdoc IVault
    function withdraw(address owner, address token, uint256 amount, address to) external {
        _withdraw(msg.sender, owner, token, amount, to);
    }

    /// @inheritdoc IVault
    function withdrawSigned(address owner, address token, uint256 amount, address to, Authorization calldata by)
        external
    {
        _withdraw(_useAuthorization(WITHDRAW_TYPE, owner, token, amount, to, by), owner, token, amount, to);
    }

    /// @inheritdoc IVault
    function withdrawNative(address owner, uint256 amount, address to) external {
        _withdrawNative(msg.sender, owner, amount, to);
    }

    /// @inheritdoc IVault
    function withdrawNativeSigned(address owner, uint256 amount, address to, Authorization calldata by) external {
        address signer = _useAuthorization(WITHDRAW_NATIVE_TYPE, owner, WRAPPED_NATIVE, amount, to, by);
        _withdrawNative(signer, owner, amount, to);
    }

    /// @inheritdoc IVault
    function transfer(address owner, address token, uint256 amount, address to) external {
        _transfer(msg.sender, owner, token, amount, to);
    }

    /// @inheritdoc IVault
    function transferSigned(address owner, address token, uint256 amount, address to, Authorization calldata by)
        external
    {
        _transfer(_useAuthorization(TRANSFER_TYPE, owner, token, amount, to, by), owner, token, amount, to);
    }

    /// @inheritdoc IVault
    function wrappedNative() external view returns (address) {
        return WRAPPED_NATIVE;
    }

    function _withdraw(address actor, address owner, address token, uint256 amount, address to) private nonReentrant {
        _takeOut(actor, owner, token, amount, to);
        uint256 before = _held(token);
        IERC20(token).safeTransfer(to, amount);

        // A fee charged on top would otherwise come out of the other owners' funds.
        uint256 gone = Math.saturatingSub(before, _held(token));
        if (gone > amount) _takeOut(actor, owner, token, gone - amount, to);
        emit Withdrawn(owner, token, Math.max(gone, amount), to, actor);
    }

    function _withdrawNative(address actor, address owner, uint256 amount, address to) private nonReentrant {
        _takeOut(actor, owner, WRAPPED_NATIVE, amount, to);
        emit Withdrawn(owner, WRAPPED_NATIVE, amount, to, actor);

        IWrappedNative(WRAPPED_NATIVE).withdraw(amount);
        if (!LowLevelCall.callNoReturn(to, amount, "")) revert InvalidRecipient(to);
    }

    function _transfer(address actor, address owner, address token, uint256 amount, address to) private {
        _authorise(actor, owner, token, TRANSFER, amount, to);
        _move(owner, token, amount, to);
        emit Transferred(owner, token, amount, to, actor);
    }

    function _takeOut(address actor, address owner, address token, uint256 amount, address to) private {
        _checkRecipient(to, token);
        _authorise(actor, owner, token, WITHDRAW, amount, to);
        _debit(owner, token, amount);
    }

    function _held(address token) private view returns (uint256) {
        return IERC20(token).balanceOf(address(this));
    }
}
