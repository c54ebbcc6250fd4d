// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {IWrappedNative} from "./IWrappedNative.sol";

/// @title WETH for a local chain. A public one has its own.
contract WrappedEther is ERC20("Wrapped Ether", "WETH"), IWrappedNative {
    error SendFailed();

    function deposit() external payable {
        _mint(msg.sender, msg.value);
    }

    /// @dev With only the 2,300 gas that the real WETH passes on, so that what works here works there.
    function withdraw(uint256 amount) external {
        _burn(msg.sender, amount);
        // solhint-disable-next-line avoid-low-level-calls
        (bool sent,) = msg.sender.call{value: amount, gas: 0}("");
        if (!sent) revert SendFailed();
    }
}
