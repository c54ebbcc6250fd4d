// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";

/// @dev A token that behaves, with any number of decimals.
contract PlainToken is ERC20("Plain", "PLAIN") {
    uint8 private immutable DECIMALS;

    constructor(uint8 places, address[] memory holders, uint256 amount) {
        DECIMALS = places;
        for (uint256 i = 0; i < holders.length; ++i) {
            _mint(holders[i], amount);
        }
    }

    function decimals() public view override returns (uint8) {
        return DECIMALS;
    }
}
