// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @notice The chain's coin as an ERC-20, one for one, as WETH is.
interface IWrappedNative {
    function deposit() external payable;

    function withdraw(uint256 amount) external;
}
