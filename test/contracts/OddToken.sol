// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {Address} from "@openzeppelin/contracts/utils/Address.sol";

/// @dev A token that misbehaves in one way, chosen when it is deployed.
contract OddToken is ERC20("Odd", "ODD") {
    enum Way {
        /// As USDT: it returns nothing, and refuses one non-zero allowance after another.
        Tether,
        /// 1% of what is sent never arrives.
        FeeFromAmount,
        /// The sender pays 1% more than is sent.
        FeeOnTop,
        /// It moves nothing, and returns false.
        ReturnsFalse,
        /// It moves nothing, and returns true.
        MovesNothing,
        /// It makes the call that was planted, once, in the middle of a transfer.
        CallsBack
    }

    Way private immutable WAY;
    address private _target;
    bytes private _planted;

    error AllowanceNotZero();

    constructor(Way way) {
        WAY = way;
        _mint(msg.sender, type(uint192).max);
    }

    /// @dev Makes a call as the token itself, which then has a vault of its own.
    function execute(address target, bytes calldata data) external {
        Address.functionCall(target, data);
    }

    function seize(address from, uint256 value) external {
        _burn(from, value);
    }

    function plant(address target, bytes calldata data) external {
        (_target, _planted) = (target, data);
    }

    function approve(address spender, uint256 value) public override returns (bool) {
        if (WAY == Way.Tether && value != 0 && allowance(msg.sender, spender) != 0) revert AllowanceNotZero();
        return _answer(super.approve(spender, value));
    }

    function transfer(address to, uint256 value) public override returns (bool) {
        return _answer(super.transfer(to, value));
    }

    function transferFrom(address from, address to, uint256 value) public override returns (bool) {
        if (WAY == Way.ReturnsFalse || WAY == Way.MovesNothing) return WAY == Way.MovesNothing;
        return _answer(super.transferFrom(from, to, value));
    }

    function _update(address from, address to, uint256 value) internal override {
        super._update(from, to, value);
        if (from == address(0)) return;
        if (WAY == Way.FeeFromAmount) super._update(to, address(0), value / 100);
        if (WAY == Way.FeeOnTop) super._update(from, address(0), value / 100);
        address target = _target;
        delete _target;
        if (target != address(0)) Address.functionCall(target, _planted);
    }

    function _answer(bool answer) private view returns (bool) {
        if (WAY == Way.Tether) {
            assembly ("memory-safe") {
                return(0, 0)
            }
        }
        return answer;
    }
}
