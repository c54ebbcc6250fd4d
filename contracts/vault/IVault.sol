// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IAuthorizations} from "../signatures/IAuthorizations.sol";

/// @title Collateral that its owners can always take back, and that operators they approve can lock
/// @notice There is no administrator, pause or upgrade. Times are in Unix seconds.
/// @dev What is assumed of a token:
/// - It may return nothing from a transfer, take a fee from either side, or call back into its caller.
/// - The vault's balance never falls but by the vault's own transfers. If it does, by a rebase or a seizure, the last
///   to withdraw bear the loss, and deposits are refused until it is made good. A gain belongs to no one.
/// - Its `balanceOf` is truthful, and it lets the vault transfer. A token that fails this harms only its own holders.
interface IVault is IAuthorizations {
    /// @dev `locked` is part of `total`.
    struct Balance {
        uint128 total;
        uint128 locked;
    }

    /// @dev What the operator settles comes off `limit`.
    struct Approval {
        address token;
        address operator;
        uint32 maxLockSeconds;
        uint128 limit;
        uint128 locked;
    }

    struct Lock {
        address token;
        address operator;
        bytes32 lockId;
        uint128 amount;
        uint64 deadline;
    }

    /// @dev `actions` is 1 for withdrawals plus 2 for transfers.
    struct Session {
        address sessionKey;
        address token;
        uint64 expiresAt;
        uint8 actions;
        uint128 limit;
        uint128 spent;
        address[] recipients;
    }

    /// @dev An event's amount is what the books changed by, which for a token with a fee is not what was asked.
    event Deposited(address indexed owner, address indexed token, uint256 amount);
    event Withdrawn(address indexed owner, address indexed token, uint256 amount, address indexed to, address actor);
    event Transferred(address indexed owner, address indexed token, uint256 amount, address indexed to, address actor);
    event OperatorApproved(
        address indexed owner, address indexed token, address indexed operator, uint256 limit, uint32 maxLockSeconds
    );
    event OperatorRevoked(address indexed owner, address indexed token, address indexed operator);
    event Locked(
        address indexed owner,
        address indexed token,
        address indexed operator,
        bytes32 lockId,
        uint256 amount,
        uint64 deadline
    );
    event Unlocked(
        address indexed owner, address indexed token, address indexed operator, bytes32 lockId, uint256 amount
    );
    event Settled(
        address indexed owner,
        address indexed token,
        address indexed operator,
        bytes32 lockId,
        uint256 amount,
        address to
    );
    event Released(
        address indexed owner, address indexed token, address indexed operator, bytes32 lockId, uint256 amount
    );
    event SessionGranted(
        address indexed owner,
        address indexed token,
        address indexed sessionKey,
        uint256 limit,
        uint64 expiresAt,
        uint8 actions,
        address[] recipients
    );
    event SessionRevoked(address indexed owner, address indexed sessionKey);

    error ZeroAmount();
    error AmountTooLarge();
    error UnknownToken(address token);
    error UnsupportedToken(address token);
    error InsufficientBalance(uint256 available, uint256 needed);
    error InvalidRecipient(address to);
    error OperatorNotApproved();
    error OperatorLimitExceeded(uint256 left, uint256 needed);
    error InvalidDeadline();
    error LockExists();
    error UnknownLock();
    error InsufficientLock(uint256 locked, uint256 needed);
    error LockExpired(uint64 deadline);
    error LockNotExpired(uint64 deadline);
    error InvalidSession();
    error UnknownSession();
    error SessionExpired(uint64 expiresAt);
    error ActionNotAllowed();
    error RecipientNotAllowed(address to);
    error SessionLimitExceeded(uint256 left, uint256 needed);
    error TokenShortfall(uint256 held, uint256 owed);

    /// @return credited What arrived, which is at most `amount`.
    function deposit(address token, uint256 amount) external returns (uint256 credited);

    /// @notice Credits the value as the wrapped token.
    function depositNative() external payable;

    /// @notice By `owner`, or by one of its session keys. A fee that the token adds on top is debited too.
    function withdraw(address owner, address token, uint256 amount, address to) external;

    /// @notice As `withdraw`, for the wrapped token, which arrives as the chain's coin.
    function withdrawNative(address owner, uint256 amount, address to) external;

    /// @notice To another's vault. By `owner`, or by one of its session keys.
    function transfer(address owner, address token, uint256 amount, address to) external;

    /// @notice As `withdraw`, sent by anyone, and signed by the owner or a session key.
    function withdrawSigned(address owner, address token, uint256 amount, address to, Authorization calldata by)
        external;

    /// @notice As `withdrawNative`, sent by anyone. The signed token is the wrapped one.
    function withdrawNativeSigned(address owner, uint256 amount, address to, Authorization calldata by) external;

    /// @notice As `transfer`, sent by anyone.
    function transferSigned(address owner, address token, uint256 amount, address to, Authorization calldata by)
        external;

    /// @notice The operator can settle what it locks to anyone, itself too: trust it with `limit`.
    /// @param limit The most that it can come to take, counting what it has locked already, so no less than that.
    /// @param maxLockSeconds How far off the deadline of a new lock may be.
    function approveOperator(address token, address operator, uint256 limit, uint32 maxLockSeconds) external;

    /// @notice Stops new locks. Those that are open stand.
    function revokeOperator(address token, address operator) external;

    /// @param lockId The caller's to choose. It is free again once its lock is empty.
    function lock(address owner, address token, bytes32 lockId, uint256 amount, uint64 deadline) external;

    function unlock(address owner, address token, bytes32 lockId, uint256 amount) external;

    /// @notice Moves locked funds to another's vault, before the lock's deadline.
    function settle(address owner, address token, bytes32 lockId, uint256 amount, address to) external;

    /// @notice Frees a lock on the caller's funds, from its deadline on.
    function release(address token, address operator, bytes32 lockId) external;

    /// @notice Replaces any earlier grant to this key, and what was spent under it.
    /// @param recipients 1 to 8. The owner is one only if named.
    function grantSession(
        address token,
        address sessionKey,
        uint256 limit,
        uint64 expiresAt,
        uint8 actions,
        address[] calldata recipients
    ) external;

    function revokeSession(address sessionKey) external;

    function wrappedNative() external view returns (address);

    function balanceOf(address owner, address token) external view returns (Balance memory);

    /// @notice The balance of `owners[i]` in `tokens[i]`, for each i.
    function balancesOf(address[] calldata owners, address[] calldata tokens) external view returns (Balance[] memory);

    /// @notice The sum of every owner's total.
    function totalOf(address token) external view returns (uint256);

    /// @return Zeroes if there is none.
    function lockOf(address owner, address token, address operator, bytes32 lockId) external view returns (Lock memory);

    /// @dev These three give at most `count` from `start` on. Removing an item moves the last into its place.
    function approvalsOf(address owner, uint256 start, uint256 count) external view returns (Approval[] memory);

    function locksOf(address owner, uint256 start, uint256 count) external view returns (Lock[] memory);

    function sessionsOf(address owner, uint256 start, uint256 count) external view returns (Session[] memory);
}
