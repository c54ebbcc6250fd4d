// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IVault} from "../../contracts/vault/IVault.sol";

/// @title A vault operator that holds a trader's margin while a position is open
/// @notice The authority names each loss, so a trader trusts it with the margin. The venue pays no profit.
/// @dev A position is a lock in the vault, under the position's id. The venue keeps no record of its own.
contract MarginVenue {
    IVault public immutable VAULT;
    address public immutable TOKEN;
    address public immutable AUTHORITY;
    /// @notice The owner of the vault that losses go to.
    address public immutable TREASURY;
    /// @notice How long the authority has to close a position. A trader who chose it could outrun any loss.
    uint32 public immutable TERM_SECONDS;

    error NotAuthority();
    error UnknownPosition();

    constructor(IVault vault, address token, address authority, address treasury, uint32 termSeconds) {
        VAULT = vault;
        TOKEN = token;
        AUTHORITY = authority;
        TREASURY = treasury;
        TERM_SECONDS = termSeconds;
    }

    /// @notice Locks margin in the caller's own vault. The caller has approved this contract as an operator.
    function open(bytes32 positionId, uint256 margin) external {
        VAULT.lock(msg.sender, TOKEN, positionId, margin, uint64(block.timestamp) + TERM_SECONDS);
    }

    /// @notice Settles the loss, up to the margin, to the treasury, and unlocks the rest.
    /// @param loss Zero for a position that broke even or gained.
    function close(address trader, bytes32 positionId, uint256 loss) external {
        if (msg.sender != AUTHORITY) revert NotAuthority();
        uint256 margin = VAULT.lockOf(trader, TOKEN, address(this), positionId).amount;
        if (margin == 0) revert UnknownPosition();

        uint256 taken = loss < margin ? loss : margin;
        if (taken > 0) VAULT.settle(trader, TOKEN, positionId, taken, TREASURY);
        if (taken < margin) VAULT.unlock(trader, TOKEN, positionId, margin - taken);
    }
}
