// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";

/// @title Tokens held for others, in exact amounts
/// @dev `pull` measures the holding around a transfer, so the caller must let neither function run inside the other.
library Escrow {
    using SafeERC20 for IERC20;

    struct Books {
        mapping(address token => uint256) owed;
    }

    error UnsupportedToken(address token);
    error TokenShortfall(uint256 held, uint256 owed);
    error InvalidRecipient(address to);

    /// @notice Takes from the caller. Refuses a token that takes a fee, from the amount or on top of it.
    function pull(Books storage books, address token, uint256 amount) internal {
        IERC20 it = IERC20(token);
        (uint256 held, uint256 sendersBalance) = (it.balanceOf(address(this)), it.balanceOf(msg.sender));
        // New tokens would pay for the earlier owners' loss.
        if (held < books.owed[token]) revert TokenShortfall(held, books.owed[token]);
        books.owed[token] += amount;

        it.safeTransferFrom(msg.sender, address(this), amount);
        if (it.balanceOf(address(this)) != held + amount || it.balanceOf(msg.sender) + amount != sendersBalance) {
            revert UnsupportedToken(token);
        }
    }

    /// @dev Measures nothing, so that a token which starts to take a fee can still leave.
    function pay(Books storage books, address token, address to, uint256 amount) internal {
        if (amount == 0) return;
        books.owed[token] -= amount;
        IERC20(token).safeTransfer(to, amount);
    }

    /// @dev None of these could ever spend it.
    function checkRecipient(address to, address token) internal view {
        if (to == address(0) || to == address(this) || to == token) revert InvalidRecipient(to);
    }
}
