// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";

/// @dev A token that refuses to pay some addresses, as USDC does. Anyone may change which.
contract BlockingToken is ERC20("Blocking", "BLK") {
    mapping(address account => bool) private _isBlocked;

    error Blocked(address account);

    constructor(address[] memory holders, uint256 amount) {
        for (uint256 i = 0; i < holders.length; ++i) {
            _mint(holders[i], amount);
        }
    }

    function setBlocked(address account, bool isBlocked) external {
        _isBlocked[account] = isBlocked;
    }

    function decimals() public pure override returns (uint8) {
        return 6;
    }

    function _update(address from, address to, uint256 value) internal override {
        if (_isBlocked[to]) revert Blocked(to);
        super._update(from, to, value);
    }
}
